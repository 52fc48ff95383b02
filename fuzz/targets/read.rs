//! Gives any bytes to the reader that the variable `KIND` names. An error is fine; a panic, a hang
//! or a large allocation is a finding.

#![no_main]

use std::path::PathBuf;
use std::sync::LazyLock;

use weakform::prelude::*;

static KIND: LazyLock<String> = LazyLock::new(|| std::env::var("KIND").expect("KIND is set"));

fn file(bytes: &[u8]) -> PathBuf {
    let path = std::env::temp_dir().join(format!("weakform-fuzz-{}", std::process::id()));
    std::fs::write(&path, bytes).expect("the temporary folder is writable");
    path
}

fn mesh(bytes: &[u8]) {
    // An Abaqus file may include others, which must stay within the temporary folder.
    let names_a_path = |line: &[u8]| {
        let has = |word: &[u8]| (line.windows(word.len())).any(|w| w.eq_ignore_ascii_case(word));
        has(b"input") && (has(b"/") || has(b"\\"))
    };
    if !bytes.split(|&byte| byte == b'\n').any(names_a_path)
        && let Ok(mesh) = read_any_mesh(file(bytes))
    {
        for number in mesh.groups().iter().map(|group| group.number()) {
            drop(match &mesh {
                AnyMesh::D1(mesh) => mesh.facets(number),
                AnyMesh::D2(mesh) => mesh.facets(number),
                AnyMesh::D3(mesh) => mesh.facets(number),
            });
        }
    }
}

/// Mends the length and the checksum, so that changes reach the code behind them.
fn checkpoint(bytes: &[u8]) {
    let (mut bytes, len) = (bytes.to_vec(), bytes.len());
    if len >= 24 {
        bytes[12..20].copy_from_slice(&(len as u64).to_le_bytes());
        let sum = crc32fast::hash(&bytes[..len - 4]);
        bytes[len - 4..].copy_from_slice(&sum.to_le_bytes());
    }
    let Ok(saved) = Checkpoint::<2>::read(file(&bytes)) else {
        return;
    };
    let mesh = saved.mesh();
    for (_, name) in saved.contents() {
        drop(saved.number(name));
        if let Ok(space) = Space::scalar(mesh, Lagrange(3)) {
            drop((saved.function(name, &space), saved.stepper(name, &space)));
            drop(saved.complex_function(name, &space));
        }
        if let Ok(space) = Space::vector(mesh, Nedelec(2)) {
            drop(saved.function(name, &space));
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match KIND.as_str() {
        "wfc" => checkpoint(bytes),
        "csv" => drop(Table::from_csv(bytes).map(|table| table.to_csv())),
        "mtx" => {
            let path = file(bytes);
            drop((read_matrix::<f64>(&path), read_vector::<Complex64>(&path)));
        }
        _ => mesh(bytes),
    }
});
