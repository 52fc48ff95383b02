//! The syntax of a line: fields between commas.

use crate::read::encoding;

/// The fields of a line, trimmed. A comma in quotes separates nothing, and one at the end adds no
/// field.
pub(super) fn fields(mut line: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        if line.is_empty() {
            return None;
        }
        let mut is_quoted = false;
        let end = line.iter().position(|&byte| {
            is_quoted ^= byte == b'"';
            byte == b',' && !is_quoted
        });
        let field = &line[..end.unwrap_or(line.len())];
        line = end.map_or(&[], |end| &line[end + 1..]);
        Some(field.trim_ascii())
    })
}

/// A name without its quotes.
pub(super) fn name(field: &[u8]) -> String {
    encoding::name(field.trim_ascii()).replace('"', "")
}

/// The number of a node or an element.
#[inline]
pub(super) fn label(field: &[u8]) -> Option<u64> {
    let digit = |label: u64, byte: &u8| {
        byte.is_ascii_digit()
            .then(|| 10 * label + u64::from(byte - b'0'))
    };
    (1..=12)
        .contains(&field.len())
        .then(|| field.iter().try_fold(0, digit))?
}

/// Abaqus ignores letter case and blanks in keywords and in the names of their parameters.
fn canonical(word: &[u8]) -> String {
    encoding::name(word)
        .to_ascii_uppercase()
        .split_whitespace()
        .collect()
}

pub(super) struct Keyword {
    pub name: String,
    parameters: Vec<(String, String)>,
}

impl Keyword {
    /// From a line without its star.
    pub fn new(line: &[u8]) -> Self {
        let mut fields = fields(line);
        let parameter = |field: &[u8]| match memchr::memchr(b'=', field) {
            Some(at) => (canonical(&field[..at]), name(&field[at + 1..])),
            None => (canonical(field), String::new()),
        };
        Self {
            name: canonical(fields.next().unwrap_or(b"")),
            parameters: fields.map(parameter).collect(),
        }
    }

    /// A parameter's value. Its name may be cut short, as in `GEN`.
    pub fn get(&self, key: &str) -> Option<&str> {
        let found = self
            .parameters
            .iter()
            .find(|(given, _)| given.len() >= 3 && key.starts_with(given));
        found.map(|(_, value)| value.as_str())
    }

    /// Whether a line that follows a keyword's final comma holds more parameters, and not data.
    pub fn is_continued_by(line: &[u8]) -> bool {
        let is_flag = |field| {
            matches!(
                canonical(field).as_str(),
                "GENERATE" | "INTERNAL" | "UNSORTED"
            )
        };
        !line.starts_with(b"*") && (line.contains(&b'=') || fields(line).any(is_flag))
    }
}
