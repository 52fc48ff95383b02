//! The file itself: old ones, damaged ones, and one that is written from the manual.

use super::bytes::{self, Record};
use crate::common::{close, scratch};
use weakform::forms::mass;
use weakform::io::CheckpointError;
use weakform::{Error, Result, prelude::*};

/// Written once, and never to be written again.
fn version_1() -> Vec<u8> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/stored");
    std::fs::read(format!("{folder}/version1.wfc")).unwrap()
}

fn read<const D: usize>(name: &str, bytes: &[u8]) -> Result<Checkpoint<D>> {
    std::fs::write(scratch(name), bytes)?;
    Checkpoint::read(scratch(name))
}

/// Loads all that the file of version 1 holds, and returns the distance of each thing from what
/// it stands for.
fn errors(saved: &Checkpoint<2>) -> Result<Vec<f64>> {
    let mesh = saved.mesh();
    let cubic = saved.function("cubic", &Space::scalar(mesh, Lagrange(3))?)?;
    let mixed = Space::mixed((
        &Space::vector(mesh, Nedelec(2))?,
        &Space::scalar_on_facets(mesh, &mesh.facets("left")?, Lagrange(2))?,
        &Space::global_scalar(mesh)?,
    ))?;
    let (field, trace, global) = saved.complex_function("mixed", &mixed)?.split();
    let strain =
        saved.quadrature_state("strain", &QuadratureState::<2, Vector>::zeros(mesh, 3)?)?;
    let positions = strain.positions().into_flattened();
    let misplaced = (strain.values().iter().zip(positions)).map(|(a, b)| (a - b).abs());

    // u′ = -u has had one step of 0.5 by Crank–Nicolson, which multiplies by 0.6.
    let plates = Space::scalar(mesh, Morley)?;
    let mut stepper = Transient::first_order(&mass(1.0), &Constraints::new(&plates))?
        .stiffness(&mass(1.0))?
        .resume(Method::crank_nicolson(), &saved.stepper("decay", &plates)?)?;
    stepper.step()?;
    Ok(vec![
        cubic.l2_error(|[x, y]| x * x * y - y)?,
        field.l2_error(|[x, y]| [Complex64::new(y, 1.0), Complex64::new(-x, y)])?,
        trace.l2_error(|[_, y]| Complex64::new(y * y, -y))?,
        (global.value()? - Complex64::new(2.0, 3.0)).norm(),
        misplaced.sum(),
        stepper.solution().l2_error(|[x, y]| 0.36 * x * y)?,
        stepper.time() - 1.0,
        saved.time()? - 0.5,
        saved.number("load")? - 0.75,
    ])
}

#[test]
fn a_file_of_version_1_is_read() -> Result<()> {
    let mut unhinted = bytes::parse(&version_1());
    for record in &mut unhinted {
        record.arrays.retain(|array| !array.0.ends_with("hint"));
    }
    for file in [version_1(), bytes::file(1, &unhinted)] {
        let saved = read::<2>("version1.wfc", &file)?;
        for (index, error) in errors(&saved)?.into_iter().enumerate() {
            assert!(error.abs() < 1e-13, "check {index}: {error}");
        }
        let mesh = saved.mesh();
        assert_eq!((mesh.cell_count(), mesh.cells("most")?.len()), (5, 4));
        assert_eq!(mesh.markers::<f64>("density")?.get_cell(4), Some(&2.5));
    }
    Ok(())
}

/// A later release may list a facet from another vertex, and have other nodes and rules.
#[test]
fn a_file_from_the_manual_is_read_whatever_its_points_and_their_order() -> Result<()> {
    let none = f64::from(u32::MAX);
    let gauss = 0.5 / 3.0_f64.sqrt();
    let [near, far] = [0.5 - gauss, 0.5 + gauss];
    let records = [
        Record::new("mesh", "")
            .with("dimension", b'Q', &[2.])
            .with("nodes", b'd', &[0., 0., 2., 0., 0., 1.])
            .with("labels", b'Q', &[1., 2., 3.])
            .with("sides", b'I', &[])
            .with("bisections", b'B', &[]),
        Record::new("elements", "")
            .with("dimension", b'Q', &[2.])
            .with("types", b'B', &[2.])
            .with("nodes", b'I', &[0., 1., 2.])
            .with("labels", b'Q', &[1.]),
        Record::new("of a later release", ""),
        Record::new("sites", "").with("cells", b'I', &[0.]).with(
            "triangle",
            b'd',
            &[0.5, 0.5, 0., 0.25, 0., 0., 0., 0.5, 0.],
        ),
        Record::new("sites", "")
            .with("facets", b'I', &[1., 0., none, none])
            .with("segment", b'd', &[near, 0., 0., far, 0., 0.]),
        Record::new("function", "u")
            .with("sites", b'Q', &[0.])
            .with("shape", b'I', &[])
            .with_text("family", "P1")
            .with_text("continuity", "H1")
            .with("degree", b'Q', &[1.])
            .with("unknowns", b'Q', &[3.])
            .with("load", b'Q', &[0.])
            .with("real", b'd', &[6., 0.5, 5.]),
        Record::new("quadrature state", "x")
            .with("sites", b'Q', &[1.])
            .with("shape", b'I', &[])
            .with("degree", b'Q', &[3.])
            .with("values", b'd', &[2.0 * far, 2.0 * near]),
    ];
    let saved = read::<2>("manual.wfc", &bytes::file(1, &records))?;
    let mesh = saved.mesh();
    let u = saved.function("u", &Space::scalar(mesh, Lagrange(1))?)?;
    assert!(u.l2_error(|[x, y]| x + 10.0 * y)? < 1e-14);
    let bottom = mesh.facets_where(|[_, y]| y == 0.0)?;
    let state = saved.quadrature_state("x", &QuadratureState::<2>::zeros_on(mesh, &bottom, 3)?)?;
    for (&value, [x, _]) in state.values().iter().zip(state.positions()) {
        close(value, x);
    }
    Ok(())
}

#[test]
fn a_changed_byte_a_lost_end_and_a_later_version_are_refused() {
    use CheckpointError::*;
    let refusal = |bytes: &[u8]| match read::<2>("damaged.wfc", bytes) {
        Err(Error::Checkpoint(error)) => error,
        other => panic!("{other:?}"),
    };
    let whole = version_1();
    let len = whole.len();
    for at in (0..40).chain((40..len).step_by(37)).chain(len - 5..len) {
        assert!(matches!(refusal(&whole[..at]), Truncated { .. }));
        let mut changed = whole.clone();
        changed[at] ^= 1 << (at % 8);
        let error = refusal(&changed);
        assert!(at < 20 || matches!(error, Damaged { .. }), "{error}");
    }
    assert!(matches!(
        refusal(&[&whole[..], b"\n"].concat()),
        Damaged { .. }
    ));
    assert!(matches!(refusal(b"$MeshFormat\n"), WrongKind { .. }));
    let later = bytes::file(2, &bytes::parse(&version_1()));
    assert!(matches!(refusal(&later), Newer { version: 2, .. }));
}

#[test]
fn wrong_content_under_a_right_checksum_does_not_panic() {
    let records = bytes::parse(&version_1());
    let changes: [fn(&mut Vec<u8>); 4] = [
        |bytes| bytes.clear(),
        |bytes| bytes.fill(0),
        |bytes| bytes.iter_mut().take(8).for_each(|byte| *byte = 0xFF),
        |bytes| bytes.extend_from_within(..),
    ];
    let (mut tried, mut refused) = (0, 0);
    for (r, record) in records.iter().enumerate() {
        for (a, change) in (0..record.arrays.len()).flat_map(|a| changes.map(|c| (a, c))) {
            let mut changed = records.clone();
            change(&mut changed[r].arrays[a].2);
            let saved = read("wrong.wfc", &bytes::file(1, &changed));
            refused += usize::from(saved.and_then(|saved| errors(&saved)).is_err());
            tried += 1;
        }
    }
    // Some changes leave a valid file: other labels, other values, or no hint.
    assert!(2 * refused > tried, "{refused} of {tried}");
}
