//! A cursor over a file's bytes that reads words, lines and numbers without allocating.

use super::encoding::excerpt;
use super::error::{Fault, FaultKind, FilePosition};

pub(super) type Scan<T> = Result<T, Fault>;

/// Lines end in LF, CRLF or CR. They are only counted when a fault needs a line number.
pub(super) struct Scanner<'a> {
    bytes: &'a [u8],
    offset: usize,
    /// Whether faults are located by byte instead of by line.
    pub binary: bool,
    /// The part of the file being read, for messages.
    pub section: &'a [u8],
}

impl<'a> Scanner<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self {
            bytes,
            offset: 0,
            binary: false,
            section: b"",
        }
    }

    pub fn offset(&self) -> usize {
        self.offset
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.offset..]
    }

    /// Moves on by `count` bytes of [`Self::rest`].
    pub fn advance(&mut self, count: usize) {
        self.offset += count;
    }

    #[inline]
    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = self.rest();
        let count = rest
            .iter()
            .position(|&byte| !wanted(byte))
            .unwrap_or(rest.len());
        self.offset += count;
        &rest[..count]
    }

    /// Skips white space, line ends included, and shows the next byte.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        self.take_while(|byte| byte.is_ascii_whitespace());
        self.rest().first().copied()
    }

    /// Skips blanks, and tells whether the line ends there.
    #[inline]
    pub fn at_line_end(&mut self) -> bool {
        self.take_while(|byte| matches!(byte, b' ' | b'\t'));
        matches!(self.rest().first(), None | Some(b'\n' | b'\r'))
    }

    /// The next run of bytes without white space; empty at the end of the file.
    #[inline]
    pub fn word(&mut self) -> &'a [u8] {
        self.peek();
        self.take_while(|byte| !byte.is_ascii_whitespace())
    }

    /// The rest of the line, trimmed. Stops exactly behind the line end, where binary data may
    /// begin.
    pub fn line(&mut self) -> &'a [u8] {
        let line = self.take_while(|byte| !matches!(byte, b'\n' | b'\r'));
        self.offset += match self.rest() {
            [] => 0,
            [b'\r', b'\n', ..] => 2,
            _ => 1,
        };
        line.trim_ascii()
    }

    /// The next `N` bytes.
    #[inline]
    pub fn raw<const N: usize>(&mut self) -> Scan<[u8; N]> {
        let bytes = *self.rest().first_chunk().ok_or_else(|| self.truncated())?;
        self.offset += N;
        Ok(bytes)
    }

    /// A whole number without a sign. Here and below, `what` names the number in a message.
    #[inline]
    pub fn unsigned(&mut self, what: &str) -> Scan<u64> {
        /// So many digits cannot overflow.
        const SAFE_DIGITS: usize = 19;
        self.peek();
        let mut value = 0;
        for (count, &byte) in self.rest().iter().enumerate() {
            if byte.is_ascii_digit() && count < SAFE_DIGITS {
                value = 10 * value + u64::from(byte - b'0');
            } else if byte.is_ascii_whitespace() {
                self.offset += count;
                return Ok(value);
            } else {
                break;
            }
        }
        let word = self.word();
        parse(word).ok_or_else(|| self.unexpected(word, what))
    }

    #[inline]
    pub fn signed(&mut self, what: &str) -> Scan<i64> {
        let word = self.word();
        parse(word).ok_or_else(|| self.unexpected(word, what))
    }

    /// A real number, which may be infinite or NaN.
    #[inline]
    pub fn real(&mut self, what: &str) -> Scan<f64> {
        let word = self.word();
        parse(word)
            .or_else(|| unusual_real(word))
            .ok_or_else(|| self.unexpected(word, what))
    }

    /// Like [`Self::real`], and faster where most numbers are whole.
    #[inline]
    pub fn number(&mut self, what: &str) -> Scan<f64> {
        /// So many digits are exact in an `f64`.
        const EXACT_DIGITS: usize = 15;
        self.peek();
        let mut value = 0;
        for (count, &byte) in self.rest().iter().enumerate() {
            if byte.is_ascii_digit() && count < EXACT_DIGITS {
                value = 10 * value + i64::from(byte - b'0');
            } else if byte.is_ascii_whitespace() {
                self.offset += count;
                return Ok(value as f64);
            } else {
                break;
            }
        }
        self.real(what)
    }

    /// Like [`Self::peek`], and skips from each `#` to the end of its line.
    #[inline]
    pub fn skip_comments(&mut self) -> Option<u8> {
        while self.peek() == Some(b'#') {
            self.line();
        }
        self.rest().first().copied()
    }

    /// The fault of having just read `word` in place of `what`.
    #[cold]
    pub fn unexpected(&self, word: &[u8], what: &str) -> Fault {
        if word.is_empty() || (self.rest().is_empty() && !word.starts_with(b"$")) {
            return self.truncated();
        }
        let remedy = if word.contains(&b',') {
            "write numbers with a decimal point, and separate them by spaces"
        } else {
            "correct the file or save the mesh again"
        };
        let problem = format!(
            "expected {what} in the {} section, found `{}`; {remedy}",
            excerpt(self.section),
            excerpt(word)
        );
        self.malformed(self.offset - word.len(), problem)
    }

    #[cold]
    pub fn truncated(&self) -> Fault {
        let end = if self.binary {
            self.bytes
        } else {
            self.bytes.trim_ascii_end()
        };
        let section = excerpt(self.section);
        Fault::new(self.place(end.len()), FaultKind::Truncated { section })
    }

    #[cold]
    pub fn malformed(&self, offset: usize, problem: impl Into<String>) -> Fault {
        Fault::new(self.place(offset), FaultKind::Malformed(problem.into()))
    }

    #[cold]
    pub fn unsupported(&self, offset: usize, problem: impl Into<String>) -> Fault {
        Fault::new(self.place(offset), FaultKind::Unsupported(problem.into()))
    }

    #[cold]
    pub fn fault(&self, offset: usize, kind: FaultKind) -> Fault {
        Fault::new(self.place(offset), kind)
    }

    fn place(&self, offset: usize) -> FilePosition {
        if self.binary {
            return FilePosition::Byte(offset);
        }
        let before = &self.bytes[..offset];
        let count = |end| memchr::memchr_iter(end, before).count();
        FilePosition::Line(
            1 + if before.contains(&b'\n') {
                count(b'\n')
            } else {
                count(b'\r')
            },
        )
    }
}

#[inline]
fn parse<T: std::str::FromStr>(word: &[u8]) -> Option<T> {
    std::str::from_utf8(word).ok()?.parse().ok()
}

/// Fortran's `1.5D+00`, and the `-nan(ind)` of Microsoft's C library.
#[cold]
fn unusual_real(word: &[u8]) -> Option<f64> {
    let word = std::str::from_utf8(word).ok()?.to_ascii_lowercase();
    if word.trim_start_matches('-').starts_with("nan(") {
        return Some(f64::NAN);
    }
    word.replace('d', "e").parse().ok()
}
