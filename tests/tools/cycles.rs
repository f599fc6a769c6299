//! `itt-cycles` and `itt-exact cycles`.
