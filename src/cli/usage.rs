//! Faults of the command line, which have an exit status of their own.

/// A fault of the command line, not of the input.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(String);

/// Such a fault, with its message.
pub fn usage(message: impl Into<String>) -> anyhow::Error {
    Usage(message.into()).into()
}
