//! The flags that describe the detector behind a record.
