//! File formats other than plain text.
