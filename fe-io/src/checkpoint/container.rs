//! The bytes of a checkpoint: a header, records of named arrays, and a checksum.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

use flate2::Crc;

use super::CheckpointError;
use super::error::{Fault, require};

/// As in PNG, the bytes round the name show a copy that changed line ends or the high bit.
const MAGIC: &[u8; 8] = b"\x89WFC\r\n\x1A\n";
const VERSION: u32 = 1;
/// The magic, the version and the length.
const HEADER: usize = 20;
const CHECKSUM: usize = 4;

/// A number that an array can hold.
pub(super) trait Item: Copy {
    /// Its letter in the file, which is that of Python's `struct`.
    const CODE: u8;

    fn put(self, bytes: &mut Vec<u8>);

    fn take(bytes: &[u8]) -> Self;
}

macro_rules! items {
    ($($type:ty: $code:literal),*) => {
        $(impl Item for $type {
            const CODE: u8 = $code;

            #[inline]
            fn put(self, bytes: &mut Vec<u8>) {
                bytes.extend_from_slice(&self.to_le_bytes());
            }

            #[inline]
            fn take(bytes: &[u8]) -> Self {
                Self::from_le_bytes(bytes.try_into().expect("the bytes of one item"))
            }
        })*

        fn item_size(code: u8) -> Option<usize> {
            match code {
                $($code => Some(size_of::<$type>()),)*
                _ => None,
            }
        }
    };
}
items!(u8: b'B', u32: b'I', i64: b'q', u64: b'Q', f64: b'd');

#[derive(Clone, PartialEq)]
struct Array {
    code: u8,
    bytes: Vec<u8>,
}

/// One thing in a checkpoint.
#[derive(Clone)]
pub(super) struct Record {
    pub kind: String,
    pub name: String,
    arrays: BTreeMap<String, Array>,
}

impl Record {
    pub fn new(kind: &str, name: &str) -> Self {
        Self {
            kind: kind.to_owned(),
            name: name.to_owned(),
            arrays: BTreeMap::new(),
        }
    }

    pub fn with<T: Item>(mut self, key: &str, items: impl IntoIterator<Item = T>) -> Self {
        let items = items.into_iter();
        let mut bytes = Vec::with_capacity(items.size_hint().0 * size_of::<T>());
        items.for_each(|item| item.put(&mut bytes));
        let code = T::CODE;
        self.arrays.insert(key.to_owned(), Array { code, bytes });
        self
    }

    pub fn with_count(self, key: &str, count: usize) -> Self {
        self.with(key, [count as u64])
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.arrays.keys().map(String::as_str)
    }

    pub fn has(&self, key: &str) -> bool {
        self.arrays.contains_key(key)
    }

    pub fn has_same_arrays(&self, other: &Self) -> bool {
        self.arrays == other.arrays
    }

    pub fn list<T: Item>(&self, key: &str) -> Result<Vec<T>, Fault> {
        let array = self.arrays.get(key).filter(|array| array.code == T::CODE);
        let items = array.ok_or_else(|| self.invalid(key))?.bytes.as_slice();
        Ok(items.chunks_exact(size_of::<T>()).map(T::take).collect())
    }

    /// The items of an array, `N` at a time.
    pub fn tuples<T: Item, const N: usize>(&self, key: &str) -> Result<Vec<[T; N]>, Fault> {
        match self.list(key)?.as_chunks() {
            (tuples, []) => Ok(tuples.to_vec()),
            _ => Err(self.invalid(key)),
        }
    }

    /// Exactly `count` finite numbers.
    pub fn reals(&self, key: &str, count: usize) -> Result<Vec<f64>, Fault> {
        let values: Vec<f64> = self.list(key)?;
        let is_valid = values.len() == count && values.iter().all(|x| x.is_finite());
        is_valid.then_some(values).ok_or_else(|| self.invalid(key))
    }

    pub fn one<T: Item>(&self, key: &str) -> Result<T, Fault> {
        match self.list(key)?[..] {
            [item] => Ok(item),
            _ => Err(self.invalid(key)),
        }
    }

    pub fn count(&self, key: &str) -> Result<usize, Fault> {
        usize::try_from(self.one::<u64>(key)?).map_err(|_| self.invalid(key))
    }

    pub fn text(&self, key: &str) -> Result<String, Fault> {
        String::from_utf8(self.list(key)?).map_err(|_| self.invalid(key))
    }

    pub fn invalid(&self, key: &str) -> Fault {
        Fault::Damaged(format!(
            "the array {key:?} of the record {:?} named {:?} is missing or invalid",
            self.kind, self.name
        ))
    }

    /// Hands its bytes to `put`, some at a time.
    fn encode(&self, put: &mut dyn FnMut(&[u8]) -> io::Result<()>) -> io::Result<()> {
        let count = |count: usize| (count as u64).to_le_bytes();
        let text = |text: &str| [&count(text.len()), text.as_bytes()].concat();
        put(&text(&self.kind))?;
        put(&text(&self.name))?;
        put(&count(self.arrays.len()))?;
        for (key, Array { code, bytes }) in &self.arrays {
            put(&text(key))?;
            put(&[*code])?;
            put(&count(bytes.len()))?;
            put(bytes)?;
        }
        Ok(())
    }
}

pub(super) fn write(out: &mut dyn Write, records: &[&Record]) -> io::Result<()> {
    let mut length = HEADER + CHECKSUM;
    for record in records {
        record.encode(&mut |bytes| {
            length += bytes.len();
            Ok(())
        })?;
    }
    let mut checksum = Crc::new();
    let mut put = |bytes: &[u8]| {
        checksum.update(bytes);
        out.write_all(bytes)
    };
    put(MAGIC)?;
    put(&VERSION.to_le_bytes())?;
    put(&(length as u64).to_le_bytes())?;
    (records.iter()).try_for_each(|record| record.encode(&mut put))?;
    out.write_all(&checksum.sum().to_le_bytes())
}

/// The part of a file that holds the records, once its header and its checksum are found right.
pub(super) fn verify<'a>(path: &Path, bytes: &'a [u8]) -> Result<&'a [u8], CheckpointError> {
    let (path, found) = (path.to_owned(), bytes.len());
    if !MAGIC.starts_with(&bytes[..found.min(MAGIC.len())]) {
        return Err(CheckpointError::WrongKind { path });
    }
    if found < HEADER + CHECKSUM {
        return Err(CheckpointError::Truncated { path, found });
    }
    let (version, length) = (u32::take(&bytes[8..12]), u64::take(&bytes[12..HEADER]));
    if version > VERSION {
        return Err(CheckpointError::Newer {
            path,
            version,
            known: VERSION,
        });
    }
    if length > found as u64 {
        return Err(CheckpointError::Truncated { path, found });
    }
    let (content, stored) = bytes.split_at(found - CHECKSUM);
    let mut checksum = Crc::new();
    checksum.update(content);
    let reason = if length < found as u64 {
        format!("it has {found} bytes instead of {length}")
    } else if checksum.sum() != u32::take(stored) || version == 0 {
        "its checksum does not match its content".to_owned()
    } else {
        return Ok(&content[HEADER..]);
    };
    Err(CheckpointError::Damaged { path, reason })
}

struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn take(&mut self, len: u64) -> Result<&'a [u8], Fault> {
        require(len <= self.0.len() as u64, "a record runs past the end")?;
        let taken;
        (taken, self.0) = self.0.split_at(len as usize);
        Ok(taken)
    }

    fn count(&mut self) -> Result<u64, Fault> {
        self.take(8).map(u64::take)
    }

    fn bytes(&mut self) -> Result<Vec<u8>, Fault> {
        let len = self.count()?;
        self.take(len).map(<[u8]>::to_vec)
    }

    fn text(&mut self) -> Result<String, Fault> {
        String::from_utf8(self.bytes()?).map_err(|_| Fault::Damaged("a name is not UTF-8".into()))
    }
}

pub(super) fn records(bytes: &[u8]) -> Result<Vec<Record>, Fault> {
    let (mut cursor, mut records) = (Cursor(bytes), Vec::new());
    while !cursor.0.is_empty() {
        let mut record = Record::new(&cursor.text()?, &cursor.text()?);
        for _ in 0..cursor.count()? {
            let (key, code, bytes) = (cursor.text()?, cursor.take(1)?[0], cursor.bytes()?);
            let is_whole = item_size(code).is_some_and(|size| bytes.len().is_multiple_of(size));
            if !is_whole || record.has(&key) {
                return Err(record.invalid(&key));
            }
            record.arrays.insert(key, Array { code, bytes });
        }
        records.push(record);
    }
    Ok(records)
}
