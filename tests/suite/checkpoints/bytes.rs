//! The container as `docs/checkpoints.md` defines it, written without the library's code.

#[derive(Clone)]
pub struct Record {
    pub kind: String,
    pub name: String,
    /// The key, the type and the bytes of each array.
    pub arrays: Vec<(String, u8, Vec<u8>)>,
}

impl Record {
    pub fn new(kind: &str, name: &str) -> Self {
        Self {
            kind: kind.into(),
            name: name.into(),
            arrays: Vec::new(),
        }
    }

    /// Adds an array of a type, whose items are given as floats.
    pub fn with(mut self, key: &str, code: u8, items: &[f64]) -> Self {
        let bytes = |&x: &f64| match code {
            b'd' => x.to_le_bytes().to_vec(),
            b'I' => (x as u32).to_le_bytes().to_vec(),
            b'B' => vec![x as u8],
            _ => (x as i64).to_le_bytes().to_vec(),
        };
        let bytes = items.iter().flat_map(bytes).collect();
        self.arrays.push((key.into(), code, bytes));
        self
    }

    pub fn with_text(mut self, key: &str, text: &str) -> Self {
        self.arrays.push((key.into(), b'B', text.into()));
        self
    }
}

fn crc32(bytes: &[u8]) -> u32 {
    let shift = |crc: u32, _| (crc >> 1) ^ ((crc & 1) * 0xEDB8_8320);
    !(bytes.iter()).fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), shift))
}

fn count(rest: &mut &[u8]) -> usize {
    u64::from_le_bytes(rest.split_off(..8).unwrap().try_into().unwrap()) as usize
}

fn counted(rest: &mut &[u8]) -> Vec<u8> {
    let len = count(rest);
    rest.split_off(..len).unwrap().to_vec()
}

pub fn parse(bytes: &[u8]) -> Vec<Record> {
    let text = |rest: &mut &[u8]| String::from_utf8(counted(rest)).unwrap();
    let (rest, mut records) = (&mut &bytes[20..bytes.len() - 4], Vec::new());
    while !rest.is_empty() {
        let mut record = Record::new(&text(rest), &text(rest));
        for _ in 0..count(rest) {
            let array = (text(rest), *rest.split_off_first().unwrap(), counted(rest));
            record.arrays.push(array);
        }
        records.push(record);
    }
    records
}

pub fn file(version: u32, records: &[Record]) -> Vec<u8> {
    let count = |count: usize| (count as u64).to_le_bytes().to_vec();
    let counted = |bytes: &[u8]| [&count(bytes.len()), bytes].concat();
    let mut body = Vec::new();
    for Record { kind, name, arrays } in records {
        body.extend([kind, name].map(|text| counted(text.as_bytes())).concat());
        body.extend(count(arrays.len()));
        for (key, code, bytes) in arrays {
            body.extend([counted(key.as_bytes()), vec![*code], counted(bytes)].concat());
        }
    }
    let (magic, length) = (b"\x89WFC\r\n\x1A\n", count(body.len() + 24));
    let mut bytes = [&magic[..], &version.to_le_bytes(), &length, &body].concat();
    bytes.extend(crc32(&bytes).to_le_bytes());
    bytes
}
