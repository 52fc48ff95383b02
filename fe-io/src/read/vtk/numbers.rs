//! Arrays of any of VTK's numeric types. Binary ones stay as they are in the file.

use std::borrow::Cow;
use std::ops::Range;

use fe_core::memory;
use rayon::prelude::*;

/// Stands for a number that has a fraction, or is none.
pub(super) const NOT_WHOLE: i64 = i64::MIN;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Bit,
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

impl Kind {
    /// From its name in either format.
    pub fn named(name: &[u8]) -> Option<Self> {
        let name = name.to_ascii_lowercase();
        Some(match name.strip_prefix(b"vtktype").unwrap_or(&name) {
            b"bit" => Self::Bit,
            b"int8" | b"char" | b"signed_char" => Self::I8,
            b"uint8" | b"unsigned_char" => Self::U8,
            b"int16" | b"short" => Self::I16,
            b"uint16" | b"unsigned_short" => Self::U16,
            b"int32" | b"int" | b"vtkidtype" => Self::I32,
            b"uint32" | b"unsigned_int" => Self::U32,
            b"int64" | b"long" | b"long_long" => Self::I64,
            b"uint64" | b"unsigned_long" | b"unsigned_long_long" => Self::U64,
            b"float32" | b"float" => Self::F32,
            b"float64" | b"double" => Self::F64,
            _ => return None,
        })
    }

    pub fn bits(self) -> usize {
        match self {
            Self::Bit => 1,
            Self::I8 | Self::U8 => 8,
            Self::I16 | Self::U16 => 16,
            Self::I32 | Self::U32 | Self::F32 => 32,
            Self::I64 | Self::U64 | Self::F64 => 64,
        }
    }
}

enum Storage<'a> {
    Parsed(Vec<f64>),
    Binary {
        bytes: Cow<'a, [u8]>,
        kind: Kind,
        is_big_endian: bool,
    },
}

/// An `f64` holds every index and group number exactly, so it serves for all types.
pub(super) struct Numbers<'a> {
    storage: Storage<'a>,
    len: usize,
    /// Where the array begins in the file, for messages.
    pub offset: usize,
}

impl<'a> Numbers<'a> {
    pub fn parsed(values: Vec<f64>, offset: usize) -> Self {
        Self {
            len: values.len(),
            storage: Storage::Parsed(values),
            offset,
        }
    }

    /// All the numbers that `bytes` holds, but no more than `limit`: bits are padded to a byte.
    pub fn binary(
        bytes: Cow<'a, [u8]>,
        kind: Kind,
        is_big_endian: bool,
        limit: usize,
        offset: usize,
    ) -> Self {
        Self {
            len: (bytes.len().saturating_mul(8) / kind.bits()).min(limit),
            storage: Storage::Binary {
                bytes,
                kind,
                is_big_endian,
            },
            offset,
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> f64 {
        let (bytes, kind, is_big_endian) = match &self.storage {
            Storage::Parsed(values) => return values[index],
            Storage::Binary {
                bytes,
                kind,
                is_big_endian,
            } => (&**bytes, *kind, *is_big_endian),
        };
        macro_rules! read {
            ($type:ty) => {{
                let bytes = bytes.as_chunks().0[index];
                match is_big_endian {
                    true => <$type>::from_be_bytes(bytes),
                    false => <$type>::from_le_bytes(bytes),
                }
            }};
        }
        match kind {
            Kind::Bit => f64::from((bytes[index / 8] >> (7 - index % 8)) & 1),
            Kind::I8 => read!(i8).into(),
            Kind::U8 => read!(u8).into(),
            Kind::I16 => read!(i16).into(),
            Kind::U16 => read!(u16).into(),
            Kind::I32 => read!(i32).into(),
            Kind::U32 => read!(u32).into(),
            Kind::I64 => read!(i64) as f64,
            Kind::U64 => read!(u64) as f64,
            Kind::F32 => read!(f32).into(),
            Kind::F64 => read!(f64),
        }
    }

    /// Appends some entries to `out`.
    pub fn append_to(&self, out: &mut Vec<f64>, range: Range<usize>) {
        const CHUNK: usize = 1 << 15;
        let start = out.len();
        memory::grow(out, range.len(), 0.0);
        let chunks = out[start..].par_chunks_mut(CHUNK).enumerate();
        chunks.for_each(|(chunk, out)| self.reals(range.start + chunk * CHUNK, out));
    }

    /// Appends some entries to a list of values and how often each is repeated. Gives up, and
    /// returns false, when the list has grown to `most`.
    pub fn append_runs(
        &self,
        runs: &mut Vec<(f64, usize)>,
        range: Range<usize>,
        most: usize,
    ) -> bool {
        const BLOCK: usize = 256;
        let mut index = range.start;
        while index < range.end && runs.len() < most {
            let (value, end) = (self.get(index), range.end.min(index + BLOCK));
            let is_same = |&next: &usize| self.get(next).to_bits() == value.to_bits();
            let count = match self.has_constant_bytes(index..end) {
                true => end - index,
                false => (index..end).take_while(is_same).count(),
            };
            match runs.last_mut() {
                Some(last) if last.0.to_bits() == value.to_bits() => last.1 += count,
                _ => runs.push((value, count)),
            }
            index += count;
        }
        index == range.end
    }

    /// Whether one or more entries are stored as the same bytes.
    fn has_constant_bytes(&self, range: Range<usize>) -> bool {
        let Storage::Binary { bytes, kind, .. } = &self.storage else {
            return false;
        };
        let width = kind.bits() / 8;
        let bytes = &bytes[range.start * width..range.end * width];
        width > 0 && bytes[width..] == bytes[..bytes.len() - width]
    }

    /// Fills `out` with the entries from `first` on.
    pub fn reals(&self, first: usize, out: &mut [f64]) {
        if let Storage::Binary {
            bytes,
            kind,
            is_big_endian,
        } = &self.storage
        {
            macro_rules! read {
                ($type:ty) => {{
                    let pairs = out.iter_mut().zip(&bytes.as_chunks().0[first..]);
                    match is_big_endian {
                        true => {
                            pairs.for_each(|(x, &word)| *x = <$type>::from_be_bytes(word).into())
                        }
                        false => {
                            pairs.for_each(|(x, &word)| *x = <$type>::from_le_bytes(word).into())
                        }
                    }
                }};
            }
            match kind {
                Kind::I32 => return read!(i32),
                Kind::F32 => return read!(f32),
                Kind::F64 => return read!(f64),
                _ => {}
            }
        }
        for (x, index) in out.iter_mut().zip(first..) {
            *x = self.get(index);
        }
    }

    /// Puts some entries in place of `out`'s, as whole numbers.
    #[inline(always)]
    pub fn wholes(&self, range: Range<usize>, out: &mut Vec<i64>) {
        out.clear();
        if let Storage::Binary {
            bytes,
            kind,
            is_big_endian,
        } = &self.storage
        {
            macro_rules! read {
                ($type:ty) => {{
                    let words = bytes.as_chunks().0[range].iter();
                    match is_big_endian {
                        true => {
                            out.extend(words.map(|&word| i64::from(<$type>::from_be_bytes(word))))
                        }
                        false => {
                            out.extend(words.map(|&word| i64::from(<$type>::from_le_bytes(word))))
                        }
                    }
                }};
            }
            match kind {
                Kind::U8 => return read!(u8),
                Kind::I32 => return read!(i32),
                Kind::I64 => return read!(i64),
                _ => {}
            }
        }
        let whole = |value: f64| {
            if value as i64 as f64 == value {
                value as i64
            } else {
                NOT_WHOLE
            }
        };
        out.extend(range.map(|index| whole(self.get(index))));
    }

    /// An entry, if it exists and is a whole number from 0 to `limit`, `limit` excluded.
    #[inline(always)]
    pub fn index(&self, index: usize, limit: usize) -> Option<usize> {
        let value = (index < self.len).then(|| self.get(index))?;
        let whole = value as i64;
        (whole as f64 == value && (whole as u64) < limit as u64).then_some(whole as usize)
    }
}
