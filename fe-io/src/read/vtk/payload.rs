//! The bytes of a binary array in an XML file: a header of sizes and then the data, raw or in
//! base64, plain or in compressed blocks.

use std::borrow::Cow;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use fe_core::memory;
use flate2::{Decompress, FlushDecompress, Status};
use rayon::prelude::*;

const DAMAGED: &str = "has a damaged compressed block";
const SHORT: &str = "holds less than its header declares";

#[derive(Clone, Copy)]
pub(super) enum Compressor {
    Zlib,
    Lz4,
}

impl Compressor {
    /// The most that it can make of one byte.
    fn greatest_ratio(self) -> usize {
        match self {
            Self::Zlib => 1032,
            Self::Lz4 => 255,
        }
    }
}

/// How all the arrays of a file are stored.
#[derive(Clone, Copy)]
pub(super) struct Packing {
    pub is_big_endian: bool,
    /// The bytes of one number in a header.
    pub header_width: usize,
    pub compressor: Option<Compressor>,
}

pub(super) struct Stream<'a> {
    rest: &'a [u8],
    is_base64: bool,
    /// Decoded but not yet taken. Some writers encode header and data as one run, some as two.
    spare: Vec<u8>,
}

impl<'a> Stream<'a> {
    pub fn new(rest: &'a [u8], is_base64: bool) -> Self {
        Self {
            rest,
            is_base64,
            spare: Vec::new(),
        }
    }

    fn take(&mut self, len: usize) -> Result<Cow<'a, [u8]>, &'static str> {
        if !self.is_base64 {
            return self.rest.split_off(..len).map(Cow::Borrowed).ok_or(SHORT);
        }
        let mut bytes = std::mem::take(&mut self.spare);
        while bytes.len() < len {
            let wanted = (len - bytes.len()).div_ceil(3).saturating_mul(4);
            let text = self.rest.get(..wanted).ok_or(SHORT)?;
            let run = memchr::memchr(b'=', text).map_or(wanted, |at| (at / 4 + 1) * 4);
            decode_base64(&text[..run], &mut bytes).ok_or("is not valid base64")?;
            self.rest = &self.rest[run..];
        }
        self.spare = bytes.split_off(len);
        Ok(Cow::Owned(bytes))
    }

    fn sizes(&mut self, count: usize, packing: Packing) -> Result<Vec<usize>, &'static str> {
        let bytes = self.take(count.saturating_mul(packing.header_width))?;
        let size = |word: &[u8]| {
            let push = |size: u64, &byte: &u8| size << 8 | u64::from(byte);
            let size = match packing.is_big_endian {
                true => word.iter().fold(0, push),
                false => word.iter().rfold(0, push),
            };
            usize::try_from(size).unwrap_or(usize::MAX)
        };
        Ok(bytes.chunks_exact(packing.header_width).map(size).collect())
    }

    /// The array's bytes, of which there may be `limit`, or what is wrong with it.
    pub fn unpack(mut self, packing: Packing, limit: usize) -> Result<Cow<'a, [u8]>, &'static str> {
        let Some(compressor) = packing.compressor else {
            let len = self.sizes(1, packing)?[0];
            return self.take(len);
        };
        let header = self.sizes(3, packing)?;
        let (count, full, last) = (header[0], header[1], header[2]);
        let sizes = self.sizes(count, packing)?;
        let packed = self.take(sizes.iter().fold(0, |sum, &size| size.saturating_add(sum)))?;
        let (mut rest, mut blocks, mut total) = (&*packed, Vec::new(), 0_usize);
        for (block, &size) in sizes.iter().enumerate() {
            let len = if block + 1 == count && last > 0 {
                last
            } else {
                full
            };
            total = total.saturating_add(len);
            if total > limit {
                return Err("declares more data than a file of this size may unpack to");
            }
            if len > size.saturating_mul(compressor.greatest_ratio()) {
                return Err(DAMAGED);
            }
            blocks.push((rest.split_off(..size).ok_or(SHORT)?, len));
        }
        let mut bytes = Vec::new();
        memory::reserve(&mut bytes, total);
        // By batches, so that a damaged header is found out before much memory is touched.
        for batch in blocks.chunks(512) {
            let start = bytes.len();
            memory::grow(&mut bytes, batch.iter().map(|block| block.1).sum(), 0);
            let mut room = &mut bytes[start..];
            let jobs = batch
                .iter()
                .map(|&(block, len)| Some((block, room.split_off_mut(..len)?)));
            let jobs: Vec<_> = jobs.collect::<Option<_>>().ok_or(DAMAGED)?;
            let inflate = |zlib: &mut _, (block, out)| inflate(compressor, zlib, block, out);
            let outcomes = jobs
                .into_par_iter()
                .map_init(|| Decompress::new(true), inflate);
            if !outcomes.all(|is_whole| is_whole) {
                return Err(DAMAGED);
            }
        }
        Ok(Cow::Owned(bytes))
    }
}

/// Appends what `text` encodes. It has whole groups of four letters, and only the last is padded.
fn decode_base64(text: &[u8], bytes: &mut Vec<u8>) -> Option<()> {
    const GROUPS: usize = 1 << 15;
    let start = bytes.len();
    memory::grow(bytes, text.len() / 4 * 3, 0);
    let parts = text
        .par_chunks(4 * GROUPS)
        .zip(bytes[start..].par_chunks_mut(3 * GROUPS));
    let lengths = parts.map(|(text, out)| STANDARD.decode_slice(text, out).ok());
    let len = lengths.sum::<Option<usize>>()?;
    bytes.truncate(start + len);
    Some(())
}

/// Whether the block is sound and fills `out` exactly.
fn inflate(compressor: Compressor, zlib: &mut Decompress, block: &[u8], out: &mut [u8]) -> bool {
    match compressor {
        Compressor::Zlib => {
            zlib.reset(true);
            let status = zlib.decompress(block, out, FlushDecompress::Finish);
            matches!(status, Ok(Status::StreamEnd)) && zlib.total_out() == out.len() as u64
        }
        Compressor::Lz4 => {
            lz4_flex::block::decompress_into(block, out).is_ok_and(|len| len == out.len())
        }
    }
}
