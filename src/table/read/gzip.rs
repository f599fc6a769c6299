//! Unpacks gzip, member by member.
//!
//! `flate2`'s reader of several members stumbles over the zeros that pad a file to a block, and cannot tell whether
//! a bgzip file has its end mark.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

use crate::diagnostic::{Warning, Warnings};
use crate::table::Bytes;

/// How every member begins.
pub const SIGNATURE: &[u8] = b"\x1F\x8B";

/// The unpacked bytes of a gzip stream.
pub struct Gunzip {
    /// None once the last member has ended.
    member: Option<GzDecoder<BufReader<Bytes>>>,
    member_is_empty: bool,
    /// bgzip writes many small members, so a file can be cut between two. It ends with an empty one to show that.
    is_bgzip: bool,
    warnings: Warnings,
}

impl Gunzip {
    /// `head` is a copy of the first of the `packed` bytes.
    pub fn new(packed: Bytes, head: &[u8], warnings: Warnings) -> Self {
        let has_extra_field = head.get(3).is_some_and(|flags| flags & 4 != 0);
        let is_bgzip = has_extra_field && head.get(12..14) == Some(b"BC");
        let member = GzDecoder::new(BufReader::with_capacity(1 << 15, packed));
        Self { member: Some(member), member_is_empty: true, is_bgzip, warnings }
    }

    fn next_member(&mut self) -> io::Result<()> {
        let Some(mut packed) = self.member.take().map(GzDecoder::into_inner) else { return Ok(()) };
        if skip_zeros(&mut packed)? {
            (self.member, self.member_is_empty) = (Some(GzDecoder::new(packed)), true);
        } else if self.is_bgzip && !self.member_is_empty {
            let cause = "this bgzip file lacks its end mark, so it may be cut off";
            self.warnings.add(Warning::new(cause).remedy("copy or compress it again"));
        }
        Ok(())
    }
}

impl Read for Gunzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let read = member.read(buffer)?;
            if read > 0 || buffer.is_empty() {
                self.member_is_empty &= read == 0;
                return Ok(read);
            }
            self.next_member()?;
        }
        Ok(0)
    }
}

/// Returns whether anything follows the zeros.
fn skip_zeros(bytes: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let ahead = bytes.fill_buf()?;
        let zeros = ahead.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            return Ok(!ahead.is_empty());
        }
        bytes.consume(zeros);
    }
}
