//! Times the reading of one mesh file: `cargo bench --bench read -- FILE [REPEATS]`.
//!
//! Prints one JSON line with the least wall and processor time of the repeats, for the reading
//! alone and with the ordering of the cells that the first computation adds, and the peak memory
//! of reading. `benches/read.py` makes the files and compares with meshio.

#[path = "common/memory.rs"]
mod memory;

use std::time::Instant;

use fe_core::internal::*;
use fe_io::{ReadError, read_any_mesh};

/// The processor time of all threads so far, in seconds; zero where there is no `/proc`.
fn processor_seconds() -> f64 {
    // The kernel brings a running thread's account up to date when it yields.
    std::thread::yield_now();
    let threads = std::fs::read_dir("/proc/self/task").into_iter().flatten();
    let nanoseconds = threads.flatten().filter_map(|thread| {
        let account = std::fs::read_to_string(thread.path().join("schedstat")).ok()?;
        account.split(' ').next()?.parse::<f64>().ok()
    });
    nanoseconds.sum::<f64>() * 1e-9
}

fn main() -> Result<(), ReadError> {
    let mut arguments = std::env::args().skip(1).filter(|a| a != "--bench");
    let Some(path) = arguments.next() else {
        eprintln!("usage: cargo bench --bench read -- FILE [REPEATS]");
        return Ok(());
    };
    let repeats = arguments.next().and_then(|n| n.parse().ok()).unwrap_or(3);
    let [mut wall, mut cpu, mut ordered] = [f64::INFINITY; 3];
    let (mut cells, mut peak) = (0, None);
    for _ in 0..repeats {
        let (cpu_start, start) = (processor_seconds(), Instant::now());
        let mesh = read_any_mesh(&path)?;
        let reading = start.elapsed().as_secs_f64();
        wall = wall.min(reading);
        cpu = cpu.min(processor_seconds() - cpu_start);
        peak = peak.or_else(|| memory::status("VmHWM:"));
        let start = Instant::now();
        cells = mesh.layout().cell_at.len();
        ordered = ordered.min(reading + start.elapsed().as_secs_f64());
    }
    println!(
        r#"{{"cells": {cells}, "wall": {wall}, "cpu": {cpu}, "ordered": {ordered}, "peak": {}}}"#,
        peak.unwrap_or(0.0)
    );
    Ok(())
}
