//! Bringing a file into memory.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Deref;
use std::path::Path;

use memmap2::MmapMut;

/// The size of a huge page on most machines.
const HUGE_PAGE: usize = 2 << 20;

/// The contents of a file, which nothing can change or truncate while they are parsed.
pub(super) enum Bytes {
    Small(Vec<u8>),
    /// Anonymous memory, and how much of it is filled.
    Large(MmapMut, usize),
    #[cfg(target_os = "linux")]
    Leased(super::lease::Leased),
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Small(bytes) => bytes,
            Self::Large(memory, len) => &memory[..*len],
            #[cfg(target_os = "linux")]
            Self::Leased(bytes) => bytes,
        }
    }
}

/// The copy of a large file goes to huge pages: on small ones, the faults take longer than parsing a binary
/// file does (`benches/read.rs`).
pub(super) fn load(path: &Path) -> io::Result<Bytes> {
    let mut file = File::open(path)?;
    let len = usize::try_from(file.metadata()?.len()).unwrap_or(0);
    if len < HUGE_PAGE {
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        return Ok(Bytes::Small(bytes));
    }
    #[cfg(target_os = "linux")]
    if let Some(leased) = super::lease::Leased::new(&file) {
        return Ok(Bytes::Leased(leased));
    }
    let mut memory = MmapMut::map_anon(len.next_multiple_of(HUGE_PAGE))?;
    // This is only advice, which a kernel may decline.
    #[cfg(target_os = "linux")]
    memory.advise(memmap2::Advice::HugePage).ok();
    fill(&file, &mut memory[..len])?;
    Ok(Bytes::Large(memory, len))
}

/// Reads on several threads: the time goes into clearing pages and copying, not into the disk.
#[cfg(unix)]
fn fill(file: &File, memory: &mut [u8]) -> io::Result<()> {
    use rayon::prelude::*;
    use std::os::unix::fs::FileExt;
    let pages = memory.par_chunks_mut(HUGE_PAGE).enumerate();
    pages.try_for_each(|(page, memory)| file.read_exact_at(memory, (page * HUGE_PAGE) as u64))
}

#[cfg(not(unix))]
fn fill(mut file: &File, memory: &mut [u8]) -> io::Result<()> {
    file.read_exact(memory)
}
