//! The bytes of a binary array in an XML file: a header of sizes and then the data, raw or in
//! base64, plain or in compressed blocks.

use std::borrow::Cow;
use std::io::Read;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rayon::prelude::*;

const SHORT: &str = "holds less than its header declares";

#[derive(Clone, Copy)]
pub(super) enum Compressor {
    Zlib,
    Lz4,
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
            STANDARD
                .decode_vec(&text[..run], &mut bytes)
                .map_err(|_| "is not valid base64")?;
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
            blocks.push((rest.split_off(..size).ok_or(SHORT)?, len));
            total = total.saturating_add(len);
        }
        if total > limit {
            return Err("declares more data than a file of this size may unpack to");
        }
        let mut bytes = Vec::new();
        for batch in blocks.chunks(256) {
            let inflated = batch
                .par_iter()
                .map(|&(block, len)| inflate(compressor, block, len));
            for block in inflated.collect::<Vec<_>>() {
                bytes.extend(block.ok_or("has a damaged compressed block")?);
            }
        }
        Ok(Cow::Owned(bytes))
    }
}

/// Memory follows what the block really holds; `len` only says when to stop.
fn inflate(compressor: Compressor, block: &[u8], len: usize) -> Option<Vec<u8>> {
    /// The size of VTK's blocks, and the most that LZ4 can make of one byte.
    const USUAL_BLOCK: usize = 1 << 15;
    const LZ4_RATIO: usize = 255;
    let bytes = match compressor {
        Compressor::Zlib => {
            let mut bytes = Vec::with_capacity(len.min(USUAL_BLOCK) + 1);
            let mut decoder = flate2::bufread::ZlibDecoder::new(block).take(len as u64 + 1);
            decoder.read_to_end(&mut bytes).ok()?;
            bytes
        }
        Compressor::Lz4 => {
            lz4_flex::block::decompress(block, len.min(block.len().saturating_mul(LZ4_RATIO)))
                .ok()?
        }
    };
    (bytes.len() == len).then_some(bytes)
}
