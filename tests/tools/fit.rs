//! `itt-fit`.
