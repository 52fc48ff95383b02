//! Files for `tests/vtk/check.py`, which knows from their names what they must hold. A round trip
//! through our own reader would hide a wrong order of nodes.

use std::path::Path;

use super::{AWKWARD, fan, folder};
use weakform::element::Family;
use weakform::{Result, prelude::*};

fn power([x, y, z]: [f64; 3], degree: usize) -> f64 {
    ((1.0 + x - 2.0 * y + 3.0 * z) / 4.0).powi(degree as i32)
}

fn padded<const D: usize>(x: [f64; D]) -> [f64; 3] {
    std::array::from_fn(|a| x.get(a).copied().unwrap_or(0.0))
}

/// Writes both formats.
fn write(results: &Results, folder: &Path, name: &str) -> Result<()> {
    for extension in ["vtu", "vtk"] {
        let path = folder.join(format!("{name}.{extension}"));
        results.write(&path)?;
        assert!(std::fs::metadata(path)?.len() > 0);
    }
    Ok(())
}

#[test]
fn one_cell_of_every_type() -> Result<()> {
    let folder = folder("for others/cells");
    let maps = [
        ("plain", 1.0, 0.0),
        ("mirrored", -1.0, 0.0),
        ("curved", 1.0, 0.25),
    ];
    for cell_type in CellType::ALL.iter().copied().skip(1) {
        for (map, sign, bend) in &maps[..2 + usize::from(cell_type.degree() > 1)] {
            let place = |&[x, y, z]: &[f64; 3]| [sign * x, y + bend * x * x, z];
            let points: Vec<_> = cell_type.nodes().iter().map(place).collect();
            let mesh = Mesh::new(&points, cell_type, &Vec::from_iter(0..points.len()))?;
            let name = format!("{cell_type:?}-{map}");
            mesh.write(folder.join(format!("{name}-0.vtu")))?;
            for degree in [1, 2, 3, 5] {
                let exact = |[x, y, z]: [f64; 3]| power([sign * x, y - bend * x * x, z], degree);
                let u = Space::scalar(&mesh, Lagrange(degree))?.interpolate(exact)?;
                let results = Results::new(&mesh).field("u", &u)?;
                write(&results, &folder, &format!("{name}-{degree}"))?;
            }
        }
    }
    Ok(())
}

/// Writes the polynomial of a degree that a family holds; for a vector, times 1, 2 and 3.
fn family<const D: usize>(
    folder: &Path,
    mesh: &Mesh<D>,
    family: impl Family,
    (rank, degree): (usize, usize),
) -> Result<()> {
    let name = format!("{:?}-{family:?}-{degree}", mesh.cell_type(0).unwrap());
    let exact = |x| power(padded(x), degree);
    let results = if rank == 0 {
        Results::new(mesh).field("u", &Space::scalar(mesh, family)?.interpolate(exact)?)?
    } else {
        let vector = |x| -> [f64; D] { std::array::from_fn(|a| (a + 1) as f64 * exact(x)) };
        Results::new(mesh).field("u", &Space::vector(mesh, family)?.interpolate(vector)?)?
    };
    write(&results, folder, &name)
}

#[test]
fn the_unit_box_with_every_family() -> Result<()> {
    use crate::assembly::meshes::turned;
    let folder = &folder("for others/families");
    let line = &turned::<1, 1>(CellType::Segment2, 3, |x| x);
    family(folder, line, Hermite, (0, 3))?;
    let triangles = &turned::<2, 2>(CellType::Triangle3, 2, |x| x);
    family(folder, triangles, Argyris, (0, 5))?;
    family(folder, triangles, Morley, (0, 2))?;
    family(folder, triangles, CrouzeixRaviart, (0, 1))?;
    family(folder, triangles, Mini, (1, 1))?;
    family(folder, triangles, RaviartThomas(3), (1, 2))?;
    let squares = &turned::<2, 2>(CellType::Quadrilateral4, 2, |x| x);
    family(folder, squares, Nedelec(2), (1, 1))?;
    family(folder, squares, Enriched(Lagrange(1), Bubble), (0, 1))?;
    let tetrahedra = &turned::<3, 3>(CellType::Tetrahedron4, 1, |x| x);
    family(folder, tetrahedra, Nedelec(3), (1, 2))?;
    family(folder, tetrahedra, BrezziDouglasMarini(2), (1, 2))?;
    family(folder, tetrahedra, Lagrange(4), (0, 4))?;
    let cubes = &turned::<3, 3>(CellType::Hexahedron8, 2, |x| x);
    family(folder, cubes, RaviartThomas(2), (1, 1))?;
    family(folder, cubes, Serendipity(2), (0, 2))?;
    family(folder, cubes, Lagrange(4), (0, 4))?;
    let prisms = &turned::<3, 3>(CellType::Prism6, 2, |x| x);
    family(folder, prisms, Lagrange(4), (1, 4))?;
    family(folder, prisms, Discontinuous(3), (0, 3))
}

#[test]
fn many_fields_a_series_and_matrices() -> Result<()> {
    let (mesh, folder) = (fan(), folder("for others/kinds"));
    let linear = Space::scalar(&mesh, Lagrange(1))?;
    let flow = Space::mixed((&Space::vector(&mesh, Lagrange(2))?, &linear))?;
    let flow = flow.interpolate(|[x, y]| ([x * y, -y], x))?;
    let stress = Space::matrix(&mesh, Lagrange(1))?.interpolate(|[x, y]| [[x, y], [2.0, 3.0]])?;
    let wave = linear.interpolate(|[x, y]| Complex64::new(x, y))?;
    let mut steps = Space::scalar(&mesh, Discontinuous(1))?.interpolate(|[x, _]| x)?;
    for cell in 0..4 {
        for unknown in steps.space().cell_unknowns(cell)? {
            steps.values_mut()[unknown] += cell as f64;
        }
    }
    let lower = Space::scalar_on(&mesh, &mesh.cells(7)?, Lagrange(1))?.interpolate(|x| x[1])?;
    let left = Space::scalar_on_facets(&mesh, &mesh.facets("left")?, Lagrange(2))?;
    let results = Results::new(&mesh)
        .fields(&["velocity", AWKWARD], &flow)?
        .field("stress", &stress)?
        .field("wave", &wave)?
        .field("metadata", &steps)?
        .field("lower", &lower)?
        .field("left", &left.interpolate(|[_, y]| y * y)?)?
        .cell_data("index", &[0.0, 1.0, 2.0, 3.0])?;
    write(&results, &folder, "fields")?;
    let cubic = Space::scalar(&mesh, Lagrange(3))?.interpolate(|[x, y]| x * x * y)?;
    write(&results.field("cubic", &cubic)?, &folder, "fields cubic")?;

    let mut series = TimeSeries::create(folder.join("é & 'co'.pvd"))?;
    // More than one block of the compressor.
    let fine = crate::common::square(127);
    for time in [0.0, 1e-7, 0.3] {
        let u = Space::scalar(&fine, Lagrange(1))?.interpolate(|[x, _]| x + time)?;
        series.add(time, &Results::new(&fine).field("u", &u)?)?;
    }

    let values = vec![1.0 / 3.0, -1e-300, 2e20];
    let real = CsrMatrix::new((2, 3), vec![0, 2, 3], vec![0, 2, 1], values);
    let complex = real.map(|&x| Complex64::new(x, -2.0 * x));
    real.write(folder.join("real.mtx"))?;
    complex.write(folder.join("complex.mtx.gz"))?;
    real.data().write(folder.join("real vector.mtx"))?;
    complex.data().write(folder.join("complex vector.mtx"))
}
