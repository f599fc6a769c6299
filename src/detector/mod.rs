//! From events to the events that a detector reports.
