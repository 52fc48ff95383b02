//! The sections and numbers of an MSH file, whether it is ASCII or binary.

use crate::read::encoding::excerpt;
use crate::read::scanner::{Scan, Scanner};

/// How a binary file stores its numbers.
#[derive(Clone, Copy)]
pub(super) struct Binary {
    pub big_endian: bool,
    /// Whether counts and the numbers of nodes and elements have 8 bytes rather than 4.
    pub wide_sizes: bool,
    /// Whether reals have 8 bytes rather than 4.
    pub wide_reals: bool,
}

pub(super) struct Input<'a> {
    pub text: Scanner<'a>,
    pub binary: Option<Binary>,
}

impl Input<'_> {
    #[inline]
    fn little_endian<const N: usize>(&mut self, binary: Binary) -> Scan<[u8; N]> {
        let mut bytes = self.text.raw()?;
        if binary.big_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    /// What the format's description calls `int`.
    #[inline]
    pub fn int(&mut self, what: &str) -> Scan<i64> {
        match self.binary {
            None => self.text.signed(what),
            Some(binary) => Ok(i32::from_le_bytes(self.little_endian(binary)?).into()),
        }
    }

    /// A count, or the number of a node or an element.
    #[inline]
    pub fn size(&mut self, what: &str) -> Scan<u64> {
        match self.binary {
            None => self.text.unsigned(what),
            Some(binary) if binary.wide_sizes => {
                Ok(u64::from_le_bytes(self.little_endian(binary)?))
            }
            Some(binary) => Ok(u32::from_le_bytes(self.little_endian(binary)?).into()),
        }
    }

    #[inline]
    pub fn real(&mut self, what: &str) -> Scan<f64> {
        match self.binary {
            None => self.text.real(what),
            Some(binary) if binary.wide_reals => {
                Ok(f64::from_le_bytes(self.little_endian(binary)?))
            }
            Some(binary) => Ok(f32::from_le_bytes(self.little_endian(binary)?).into()),
        }
    }

    #[inline]
    pub fn point(&mut self) -> Scan<[f64; 3]> {
        Ok([
            self.real("an x coordinate")?,
            self.real("a y coordinate")?,
            self.real("a z coordinate")?,
        ])
    }

    #[inline]
    pub fn skip_reals(&mut self, count: usize, what: &str) -> Scan<()> {
        (0..count).try_for_each(|_| self.real(what).map(drop))
    }

    pub fn dimension(&mut self) -> Scan<usize> {
        let start = self.mark();
        match self.int("a dimension")? {
            dim @ 0..=3 => Ok(dim as usize),
            dim => Err(self.text.malformed(
                start,
                format!("expected a dimension from 0 to 3, found {dim}; save the mesh again"),
            )),
        }
    }

    /// The offset of the next number.
    #[inline]
    pub fn mark(&mut self) -> usize {
        if self.binary.is_none() {
            self.text.peek();
        }
        self.text.offset()
    }

    /// The offset of the next record, when `found` of the `declared` ones have been read.
    #[inline]
    pub fn begin_record(&mut self, found: u64, declared: u64, records: &str) -> Scan<usize> {
        let start = self.mark();
        let rest = self.text.rest();
        let ended = match self.binary {
            None => rest.starts_with(b"$"),
            Some(_) => rest.starts_with(b"\n$End"),
        };
        if ended {
            self.check_count(start, found, declared, records)?;
        }
        Ok(start)
    }

    pub fn check_count(&self, offset: usize, found: u64, declared: u64, records: &str) -> Scan<()> {
        if found == declared {
            return Ok(());
        }
        let problem = format!(
            "the {} section declares {declared} {records} but holds {found}; correct the count or \
             save the mesh again",
            excerpt(self.text.section)
        );
        Err(self.text.malformed(offset, problem))
    }

    /// Checks that a record of an ASCII file ends with its line. Otherwise one lost number would
    /// shift all that follow. `record` says what the line should hold.
    #[inline]
    pub fn end_record(&mut self, start: usize, record: impl FnOnce() -> String) -> Scan<()> {
        if self.binary.is_some() || self.text.at_line_end() {
            return Ok(());
        }
        let problem = format!(
            "the line has too few or too many numbers for {}; correct it or save the mesh again",
            record()
        );
        Err(self.text.malformed(start, problem))
    }

    fn closes_section(&self, word: &[u8]) -> bool {
        word.split_at_checked(4).is_some_and(|(end, name)| {
            end.eq_ignore_ascii_case(b"$End") && name.eq_ignore_ascii_case(&self.text.section[1..])
        })
    }

    /// Reads the line that closes the current section.
    pub fn end_section(&mut self) -> Scan<()> {
        self.text.peek();
        let start = self.text.offset();
        let word = self.text.word();
        if self.closes_section(word) {
            return Ok(());
        }
        if self.text.rest().is_empty() {
            return Err(self.text.truncated());
        }
        let cause = if word.starts_with(b"$") {
            "the section is not closed"
        } else {
            "the section holds more than its header declares"
        };
        let problem = format!(
            "expected $End{}, found `{}`: {cause}; correct the file or save the mesh again",
            excerpt(&self.text.section[1..]),
            excerpt(word)
        );
        Err(self.text.malformed(start, problem))
    }

    /// Moves behind the line that closes the current section.
    pub fn skip_section(&mut self) -> Scan<()> {
        let rest = self.text.rest();
        for start in memchr::memchr_iter(b'$', rest) {
            let end = start + "End".len() + self.text.section.len();
            if rest
                .get(start..end)
                .is_some_and(|word| self.closes_section(word))
                && rest.get(end).is_none_or(u8::is_ascii_whitespace)
            {
                self.text.advance(end);
                return Ok(());
            }
        }
        Err(self.text.truncated())
    }
}
