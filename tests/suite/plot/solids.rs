//! Surfaces and slices in space.

use std::f64::consts::PI;

use super::*;
use crate::common::{fails, within};
use weakform::Result;

const SOLIDS: [CellType; 3] = [
    CellType::Tetrahedron4,
    CellType::Hexahedron8,
    CellType::Prism6,
];

fn cube(cell_type: CellType) -> Result<Mesh<3>> {
    Ok(Mesh::cuboid([0.0; 3], [1.0; 3], [2; 3], cell_type)?)
}

fn saddle([x, y, z]: [f64; 3]) -> f64 {
    x * z + y * y
}

#[test]
fn the_near_face_hides_the_far_one() -> Result<()> {
    for cell_type in SOLIDS {
        let u = Space::scalar(&cube(cell_type)?, Lagrange(2))?.interpolate(saddle)?;
        let from = |azimuth| Reading::new(u.plot().view(azimuth, 0.0), [0.0, 2.0]);
        from(-90.0).shows_all_over(|[s, t]| saddle([s, 0.0, t]));
        from(90.0).shows_all_over(|[s, t]| saddle([1.0 - s, 1.0, t]));
    }
    Ok(())
}

#[test]
fn a_cube_shows_nine_of_its_edges() -> Result<()> {
    let svg = cube(CellType::Tetrahedron4)?
        .plot()
        .view(-45.0, 35.2644)
        .to_svg()?;
    let outline = svg
        .lines()
        .find(|line| line.contains("stroke-width=\"1.1\""))
        .unwrap();
    let paths = outline.split('"').nth_back(1).unwrap().split('M').skip(1);
    let length = |path: &str| {
        let steps: Vec<f64> = path
            .split(['l', ' '])
            .skip(2)
            .map(|x| x.parse().unwrap())
            .collect();
        steps
            .chunks(2)
            .map(|step| step[0].hypot(step[1]))
            .sum::<f64>()
    };
    // Along the diagonal, each edge is half as long as the hexagon is high.
    let image = svg.lines().find(|line| line.starts_with("<image")).unwrap();
    let frame: f64 = image.split('"').nth(7).unwrap().parse().unwrap();
    within(paths.map(length).sum(), 9.0 * (frame - 24.0) / 2.0, 0.01);
    Ok(())
}

#[test]
fn slices_show_the_inside_even_along_faces() -> Result<()> {
    for cell_type in SOLIDS {
        let u = Space::scalar(&cube(cell_type)?, Lagrange(2))?.interpolate(saddle)?;
        for z in [0.0, 0.3, 0.5, 1.0] {
            let reading = Reading::new(u.plot().slice([0.0, 0.0, z], [0.0, 0.0, -2.0]), [0.0, 2.0]);
            assert!(reading.filled() > 0.999);
            reading.shows_all_over(|[x, y]| saddle([x, y, z]));
        }
        let diagonal = Reading::new(u.plot().slice_middle([1.0, -1.0, 0.0]), [0.0, 2.0]);
        within(diagonal.aspect(), 2_f64.sqrt(), 0.01);
        diagonal.shows_all_over(|[s, z]| saddle([s, s, z]));
        assert_texts(
            &u.plot().slice_middle([1.0, 0.0, 0.0]).to_svg()?,
            &["y", "z"],
        );
    }
    Ok(())
}

#[test]
fn a_pyramid_is_cut_and_seen() -> Result<()> {
    let points = [
        [0., 0., 0.],
        [1., 0., 0.],
        [1., 1., 0.],
        [0., 1., 0.],
        [0.5, 0.5, 1.],
    ];
    let mesh = Mesh::new(&points, CellType::Pyramid5, &[0, 1, 2, 3, 4])?;
    let u = Space::scalar(&mesh, Lagrange(1))?.interpolate(|[x, _, _]| x)?;
    let cut = Reading::new(u.plot().slice_middle([0.0, 0.0, 1.0]), [0.0, 1.0]);
    cut.shows_all_over(|[s, _]| 0.25 + 0.5 * s);
    within(
        Reading::new(u.plot().view(-90.0, 0.0), [0.0, 1.0]).filled(),
        0.5,
        0.02,
    );
    Ok(())
}

#[test]
fn curved_solids_and_shells_are_round() -> Result<()> {
    let ball = Mesh::ball([0.0; 3], 1.0, 2, CellType::Tetrahedron10)?;
    let u = Space::scalar(&ball, Lagrange(2))?.interpolate(|[x, _, z]| x + z)?;
    let cut = Reading::new(
        u.plot().slice([0.0, 0.0, 0.6], [0.0, 0.0, 1.0]),
        [-0.2, 1.4],
    );
    within(cut.filled(), PI / 4.0, 0.01);
    cut.shows([0.75, 0.5], 1.0);

    let shell = Mesh::sphere([0.0; 3], 1.0, 2, CellType::Triangle6)?;
    let u = Space::scalar(&shell, Lagrange(2))?.interpolate(|[_, _, z]| z)?;
    let above = Reading::new(u.plot().view(-90.0, 90.0), [-1.0, 1.2]);
    within(above.filled(), PI / 4.0, 0.01);
    above.shows([0.8, 0.5], 0.8);
    Ok(())
}

#[test]
fn a_solid_can_be_opened() -> Result<()> {
    let mesh = cube(CellType::Hexahedron8)?;
    let u = Space::scalar(&mesh, Lagrange(2))?.interpolate(saddle)?;
    let back = mesh.cells_where(|[_, y, _]| y > 0.5)?;
    let reading = Reading::new(u.plot().only(&back).view(-90.0, 0.0), [0.0, 2.0]);
    reading.shows_all_over(|[x, z]| saddle([x, 0.5, z]));
    assert_texts(&mesh.plot().regions().to_svg()?, &["front", "top"]);

    fails(
        u.plot().slice([2.0; 3], [1.0; 3]).to_image(),
        &["misses the body"],
    );
    fails(
        u.plot().slice([0.5; 3], [0.0; 3]).to_image(),
        &["`slice`", "not zero"],
    );
    fails(u.plot().warp(&u).to_image(), &["`warp`", "a scalar"]);
    Ok(())
}
