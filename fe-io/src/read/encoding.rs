//! Text as editors and shells save it.

use std::borrow::Cow;

/// Drops a byte-order mark and turns UTF-16 into UTF-8. Other files, binary ones among them,
/// pass unchanged.
pub(crate) fn normalise(bytes: &[u8]) -> Cow<'_, [u8]> {
    match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => Cow::Borrowed(rest),
        [0xFF, 0xFE, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        // Without a mark, UTF-16 shows in the zero halves of its first ASCII characters.
        [1..=127, 0, 1..=127, 0, ..] => from_utf16(bytes, u16::from_le_bytes),
        [0, 1..=127, 0, 1..=127, ..] => from_utf16(bytes, u16::from_be_bytes),
        _ => Cow::Borrowed(bytes),
    }
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Cow<'static, [u8]> {
    let units = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]));
    let text: String = char::decode_utf16(units)
        .map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect();
    Cow::Owned(text.into_bytes())
}

/// Decodes a name. Mesh files declare no encoding, so what is not UTF-8 is taken as Windows-1252,
/// which extends Latin-1 and keeps different names different.
pub(super) fn name(bytes: &[u8]) -> String {
    /// The characters 0x80 to 0x9F, where Windows-1252 differs from Latin-1.
    const EXTRA: [char; 32] = [
        '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8D}', 'Ž',
        '\u{8F}', '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9D}',
        'ž', 'Ÿ',
    ];
    let decode = |&byte: &u8| match byte {
        0x80..=0x9F => EXTRA[usize::from(byte - 0x80)],
        _ => char::from(byte),
    };
    match std::str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => bytes.iter().map(decode).collect(),
    }
}

/// The text of a file in UTF-8, UTF-16 or Windows-1252, without its byte-order mark.
pub fn decode_text(bytes: &[u8]) -> String {
    name(&normalise(bytes))
}

/// A short and printable extract of a file, for a message.
pub(crate) fn excerpt(bytes: &[u8]) -> String {
    const LIMIT: usize = 40;
    let text = name(&bytes[..bytes.len().min(LIMIT)]).replace(char::is_control, "?");
    if bytes.len() > LIMIT {
        text + "..."
    } else {
        text
    }
}
