//! Result files, read back by our own readers. `for_others` writes those that VTK, meshio and
//! SciPy check.

mod for_others;
mod matrix_market;
mod series;

use std::path::PathBuf;

use crate::common::{fails, scratch, square};
use weakform::mesh::MeshBuilder;
use weakform::{Result, prelude::*};

const AWKWARD: &str = "<σ> & \"é\" 'x' 50%20";

/// An empty folder.
pub fn folder(name: &str) -> PathBuf {
    let folder = scratch(name);
    std::fs::remove_dir_all(&folder).ok();
    std::fs::create_dir_all(&folder).unwrap();
    folder
}

/// The unit square as four triangles round its centre, the lower one first. Group 1 has the first
/// three, group 7 the first, and group 2 the left side.
pub fn fan() -> Mesh<2> {
    let mut builder = MeshBuilder::new();
    let points = [[0., 0.], [1., 0.], [1., 1.], [0., 1.], [0.5, 0.5]];
    for (label, [x, y]) in (11..).zip(points) {
        builder.add_node(label, [x, y, 0.0]);
    }
    for (k, groups) in (0..).zip([&[1, 7][..], &[1], &[1], &[]]) {
        let nodes = [k, (k + 1) % 4, 4];
        builder.add_element(u64::from(k) + 21, CellType::Triangle3, &nodes, groups);
    }
    builder.add_element(30, CellType::Segment2, &[3, 0], &[2]);
    builder.name_group(2, 1, "most");
    builder.name_group(2, 7, AWKWARD);
    builder.name_group(1, 2, "left");
    builder.build().unwrap()
}

#[test]
fn both_formats_hold_fields_cell_data_and_regions_under_any_name() -> Result<()> {
    let mesh = fan();
    let quadratic = |[x, y]: [f64; 2]| x * y - y * y;
    let scalar = Space::scalar(&mesh, Lagrange(2))?.interpolate(quadratic)?;
    let tensor = Space::matrix(&mesh, Lagrange(1))?.interpolate(|_| [[1.0, 2.0], [3.0, 4.0]])?;
    let waves = [1.0, 2.0, 3.0, 4.0].map(|k| [Complex64::new(k, -k), Complex64::I]);
    let results = Results::new(&mesh)
        .field(AWKWARD, &scalar)?
        .field("METADATA", &scalar)?
        .field("#2", &scalar)?
        .field("stress", &tensor)?
        .cell_data("wave", &waves)?
        .region("east", &mesh.cells_where(|[x, _]| x > 0.7)?)?;
    for name in ["fields.vtu", "fields.VTK"] {
        results.write(scratch(name))?;
        let file: Mesh<2> = read_mesh(scratch(name))?;
        assert_eq!((file.cell_count(), file.node_count()), (4, 13));
        for name in [AWKWARD, "METADATA", "#2"] {
            let read = Function::from_point_data(&Space::scalar(&file, Lagrange(2))?, name)?;
            assert!(read.l2_error(quadratic)? < 1e-15);
        }
        let padded = [1.0, 2.0, 0.0, 3.0, 4.0, 0.0, 0.0, 0.0, 0.0];
        assert_eq!(file.point_data("stress")?.values(), padded.repeat(13));
        assert_eq!(file.cell_data("wave_im")?.get(2).unwrap(), [-3.0, 1.0, 0.0]);
        assert_eq!(file.cell_data("east")?.values(), [0.0, 1.0, 0.0, 0.0]);
        assert_eq!(file.cell_data("region")?.values(), [7.0, 1.0, 1.0, -1.0]);
        assert_eq!(file.cell_data("region:most")?.values(), [1., 1., 1., 0.]);
    }
    Ok(())
}

#[test]
fn a_large_file_is_compressed_and_keeps_every_bit() -> Result<()> {
    // The points fill exactly three blocks of the compressor, and the values one.
    let mesh = square(127);
    let f = |[x, y]: [f64; 2]| x / 3.0 + y * y;
    let path = scratch("large.vtu");
    let u = Space::scalar(&mesh, Lagrange(1))?.interpolate(f)?;
    u.write(&path)?;
    let file: Mesh<2> = read_mesh(&path)?;
    let values = file.point_data("u")?.values();
    assert!((0..mesh.node_count()).all(|node| values[node] == f(file.point(node).unwrap())));
    let raw = 32 * mesh.node_count() + 33 * mesh.cell_count();
    assert!(std::fs::metadata(&path)?.len() < raw as u64 / 2);
    Ok(())
}

#[test]
fn bad_fields_are_refused_and_leave_the_old_file() -> Result<()> {
    let (mesh, folder) = (square(2), folder("refused"));
    let good = Space::scalar(&mesh, Lagrange(1))?.zero();
    let with_u = || Results::new(&mesh).field("u", &good).unwrap();
    fails(with_u().field("u", &good), &["two fields named \"u\""]);
    fails(with_u().field(" ", &good.to_complex()), &["not blank"]);
    fails(with_u().field("a\nb", &good), &["control characters"]);
    let foreign = Space::scalar(&square(2), Lagrange(1))?.zero();
    fails(with_u().field("v", &foreign), &["another mesh"]);
    fails(with_u().region("v", &fan().all_cells()), &["another mesh"]);
    fails(with_u().cell_data("v", &[1.0; 7]), &["7 values", "8 cells"]);
    fails(with_u().cell_data("v", &[f64::NAN; 8]), &["\"v\"", "NaN"]);
    fails(with_u().write(folder.join("u.vtp")), &[".vtu or .vtk"]);

    let path = folder.join("u.vtk");
    with_u().write(&path)?;
    let before = std::fs::read(&path)?;
    let long = with_u().field(&"x".repeat(256), &good)?;
    fails(long.write(&path), &["255 bytes", ".vtu"]);
    let mut infinite = good.clone();
    infinite.values_mut()[3] = f64::INFINITY;
    fails(infinite.write(&path), &["is inf at ["]);
    assert_eq!(std::fs::read(&path)?, before);
    assert_eq!(std::fs::read_dir(&folder)?.count(), 1);
    Ok(())
}

#[cfg(unix)]
#[test]
fn a_link_stays_a_link() -> Result<()> {
    let folder = folder("links");
    std::os::unix::fs::symlink("target.vtk", folder.join("link.vtk"))?;
    square(2).write(folder.join("link.vtk"))?;
    assert!(folder.join("link.vtk").is_symlink());
    assert_eq!(read_mesh::<2>(folder.join("target.vtk"))?.cell_count(), 8);
    Ok(())
}
