//! The memory of this process.

/// The bytes after a key of Linux's `/proc/self/status`: `VmRSS:` now, or `VmHWM:` at the peak.
pub fn status(key: &str) -> Option<f64> {
    let text = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = text.split_once(key)?.1.split_whitespace().next()?;
    Some(1024.0 * kilobytes.parse::<f64>().ok()?)
}
