//! A model's rates from a record: likelihood, search and profiles.
