//! Replacing a file so that its name never shows a part of one.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// What a file must outlast.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Durability {
    /// The end of the process.
    Cached,
    /// A loss of power, which means waiting for the disk.
    OnDisk,
}

/// Writes beside `path`, and renames. After an error, what was at `path` is as it was.
pub(crate) fn replace(
    path: &Path,
    durability: Durability,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let path = follow_links(path);
    let old = fs::metadata(&path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A pipe or a device is written to, not replaced; a folder gives its error here.
        return fill(&File::create(&path)?, content);
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(ErrorKind::PermissionDenied.into());
    }
    let folder = path.parent().filter(|folder| *folder != Path::new(""));
    let folder = folder.unwrap_or(Path::new("."));
    let (partial, file) = create_in(folder)?;
    if let Some(old) = old {
        // Some file systems have no permissions.
        file.set_permissions(old.permissions()).ok();
    }
    fill(&file, content)?;
    if durability == Durability::OnDisk {
        file.sync_all()?;
    }
    drop(file);
    fs::rename(&partial.0, &path)?;
    if durability == Durability::OnDisk {
        // Not every system can open a folder. Without this, a loss of power leaves the old file.
        File::open(folder).and_then(|folder| folder.sync_all()).ok();
    }
    Ok(())
}

fn fill(file: &File, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, file);
    content(&mut out)?;
    out.flush()
}

/// Renaming onto a link would replace the link. Its target need not exist yet.
fn follow_links(path: &Path) -> PathBuf {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else {
            break;
        };
        path.pop();
        path.push(target);
    }
    path
}

/// A file that is removed, unless it has been renamed.
struct Partial(PathBuf);

impl Drop for Partial {
    fn drop(&mut self) {
        fs::remove_file(&self.0).ok();
    }
}

fn create_in(folder: &Path) -> io::Result<(Partial, File)> {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    loop {
        let (process, count) = (std::process::id(), COUNT.fetch_add(1, Relaxed));
        let path = folder.join(format!("weakform-{process}-{count}.partial"));
        match File::create_new(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            file => return file.map(|file| (Partial(path), file)),
        }
    }
}
