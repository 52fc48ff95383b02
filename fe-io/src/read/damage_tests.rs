//! Seeded damage to the sample files of every format.

use super::tests::{mesh_measure, read, sample};
use fe_core::internal::*;

/// SplitMix64.
struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((z ^ (z >> 31)) % limit as u64) as usize
    }
}

/// The names and the contents of the samples that can be read.
fn samples() -> Vec<(String, Vec<u8>)> {
    let entries = ["", "options"]
        .into_iter()
        .flat_map(|folder| sample(folder).read_dir().unwrap());
    let mut samples: Vec<_> = (entries.map(|entry| entry.unwrap()))
        .filter_map(|entry| {
            Some((
                entry.file_name().into_string().ok()?,
                std::fs::read(entry.path()).ok()?,
            ))
        })
        .filter(|(_, bytes)| read(bytes.clone()).is_ok())
        .collect();
    samples.sort();
    assert!(samples.len() > 40);
    samples
}

/// Whether a cut leaves a complete file of its format, as the manual lists.
fn cannot_be_told(name: &str, kept: &[u8]) -> bool {
    let text = String::from_utf8_lossy(kept);
    if name.ends_with(".inp") {
        return !text.contains("*Part");
    }
    // Inside the last number of a section.
    let ends_in_a_number = kept.last().is_some_and(u8::is_ascii_digit);
    ends_in_a_number && (name.ends_with(".vtk") || name.ends_with(".mesh"))
}

#[test]
fn a_truncated_file_is_refused_or_has_all_its_cells() {
    let mut random = Random(1);
    for (name, bytes) in samples() {
        let whole = read(bytes.clone()).unwrap();
        let is_heading = |&at: &usize| bytes[at - 1] == b'\n' && !bytes[at].is_ascii_digit();
        let mut cuts: Vec<_> = (1..bytes.len()).filter(is_heading).collect();
        cuts.truncate(200);
        cuts.extend((0..150).map(|_| random.below(bytes.len())));
        cuts.extend(bytes.len() - 30..bytes.len());
        for cut in cuts
            .into_iter()
            .filter(|&cut| !cannot_be_told(&name, &bytes[..cut]))
        {
            if let Ok(mesh) = read(&bytes[..cut]) {
                assert_eq!(mesh.cell_count(), whole.cell_count(), "{name} cut at {cut}");
                assert_eq!(
                    mesh_measure(&mesh),
                    mesh_measure(&whole),
                    "{name} cut at {cut}"
                );
            }
        }
    }
}

#[test]
fn changed_bytes_give_an_error_or_a_valid_mesh() {
    const TELLING: &[u8] = b"0123456789-.e ,\n*<>\"=#$\0\xFF";
    let mut random = Random(2);
    for (name, bytes) in samples() {
        for _ in 0..300 {
            let mut bytes = bytes.clone();
            for _ in 0..=random.below(3) {
                let at = random.below(bytes.len());
                match random.below(5) {
                    0 => bytes[at] = random.below(256) as u8,
                    1 => bytes[at] = TELLING[random.below(TELLING.len())],
                    2 => drop(bytes.remove(at)),
                    3 => drop(bytes.splice(at..at, *b"4294967295")),
                    _ => bytes.truncate(at + 1),
                }
            }
            match read(bytes) {
                Ok(mesh) => {
                    assert!(
                        mesh.points().as_flattened().iter().all(|x| x.is_finite()),
                        "{name}"
                    );
                    assert_eq!(mesh.layout().cell_at.len(), mesh.cell_count(), "{name}");
                    for group in mesh.groups() {
                        let mut nodes = mesh
                            .group_elements(group)
                            .unwrap()
                            .flat_map(|element| element.1);
                        assert!(
                            nodes.all(|&node| (node as usize) < mesh.node_count()),
                            "{name}"
                        );
                    }
                }
                Err(error) => assert!(error.to_string().starts_with("test.msh"), "{name}: {error}"),
            }
        }
    }
}
