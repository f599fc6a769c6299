//! How a failure travels down a pipe.

use anyhow::Result;
use bstr::ByteSlice;

use super::cell;

/// How a tool that failed ends its output, so that the next one fails too.
pub const ERROR_MARK: &str = "#error:";

/// The message of the first tool in the pipe that failed.
#[derive(Debug, thiserror::Error)]
#[error("an earlier tool failed: {0}")]
pub struct Upstream(pub String);

/// Fails if an earlier tool left its error line in this text.
pub fn check_upstream(text: &[u8]) -> Result<()> {
    match text.lines().find_map(|line| line.strip_prefix(ERROR_MARK.as_bytes())) {
        Some(message) => Err(Upstream(cell::decode(message).trim().to_owned()).into()),
        None => Ok(()),
    }
}
