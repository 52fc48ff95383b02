//! Reading a file where it lies in the page cache, while Linux keeps writers away.
//!
//! Copying a binary mesh takes a quarter of the time of reading it (`benches/read.rs`). A plain
//! mapping saves that, but kills the program if a mesher rewrites the file meanwhile. A read lease
//! is granted only if nobody has the file open for writing, and makes any writer wait.

use std::fs::File;
use std::ops::Deref;
use std::os::fd::AsRawFd;

use libc::c_int;
use memmap2::{Advice, Mmap};
use rayon::prelude::*;

/// A writer waits 45 s at most by default, and any format parses this much well within that.
const LARGEST: usize = 1 << 30;

/// The bytes that a thread maps in at once.
const CHUNK: usize = 2 << 20;

/// From `<asm-generic/fcntl.h>`; the `libc` crate lacks it.
const F_SETSIG: c_int = 10;

/// The contents of a file that cannot change.
pub(super) struct Leased {
    map: Mmap,
    _lease: Lease,
}

struct Lease(File);

impl Lease {
    fn control(&self, command: c_int, argument: c_int) -> Option<()> {
        // SAFETY: the descriptor is open, and the commands of this file take an integer.
        (unsafe { libc::fcntl(self.0.as_raw_fd(), command, argument) } == 0).then_some(())
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.control(libc::F_SETLEASE, libc::F_UNLCK);
    }
}

impl Leased {
    /// `None` if the file must be copied, as when another user owns it.
    pub fn new(file: &File) -> Option<Self> {
        let lease = Lease(file.try_clone().ok()?);
        // A waiting writer is announced by a signal. The usual one ends the program; this one is
        // ignored.
        lease.control(F_SETSIG, libc::SIGURG)?;
        lease.control(libc::F_SETLEASE, libc::F_RDLCK)?;
        // SAFETY: the lease outlives the map, and while it holds nobody can write or truncate.
        let map = unsafe { Mmap::map(file) }.ok()?;
        // Mapping the pages in now turns a failure of the disk into an error, not a signal.
        let populate = |chunk: usize| {
            let start = chunk * CHUNK;
            (map.advise_range(Advice::PopulateRead, start, CHUNK.min(map.len() - start))).is_ok()
        };
        let chunks = (0..map.len().div_ceil(CHUNK)).into_par_iter();
        (map.len() <= LARGEST && chunks.all(populate)).then_some(Self { map, _lease: lease })
    }
}

impl Deref for Leased {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.map
    }
}

#[cfg(test)]
mod tests {
    use std::io::{ErrorKind, Write};
    use std::os::unix::fs::OpenOptionsExt;

    use super::*;

    #[test]
    fn a_leased_file_has_no_writer() -> std::io::Result<()> {
        let path = std::env::temp_dir().join(format!("weakform-lease-{}", std::process::id()));
        let mut options = File::options();
        options.write(true).custom_flags(libc::O_NONBLOCK);
        let mut writer = File::create(&path)?;
        writer.write_all(b"mesh")?;
        let file = File::open(&path)?;
        assert!(Leased::new(&file).is_none());
        drop(writer);
        // Some file systems grant no leases.
        if let Some(leased) = Leased::new(&file) {
            let refusal = options.open(&path).unwrap_err();
            assert_eq!(refusal.kind(), ErrorKind::WouldBlock);
            assert_eq!(&*leased, b"mesh");
        }
        options.open(&path)?;
        std::fs::remove_file(path)
    }
}
