//! Meshes and fields in the plane and on a line.

use std::f64::consts::PI;

use super::*;
use crate::common::{fails, square, within};
use weakform::Result;

#[test]
fn a_high_degree_shows_inside_one_cell() -> Result<()> {
    let exact = |[x, y]: [f64; 2]| 16.0 * x * (1.0 - x) * y * y * (1.0 - y);
    for cell_type in [CellType::Triangle3, CellType::Quadrilateral4] {
        let mesh = Mesh::rectangle([0.0; 2], [1.0; 2], [1, 1], cell_type)?;
        let u = Space::scalar(&mesh, Lagrange(5))?.interpolate(exact)?;
        Reading::new(u.plot(), [0.0, 0.6]).shows_all_over(exact);
    }
    Ok(())
}

#[test]
fn jumps_stay_sharp() -> Result<()> {
    let step = |[x, _]: [f64; 2]| f64::from(u8::from(x > 0.5));
    let u = Space::scalar(&square(2), Discontinuous(0))?.interpolate(step)?;
    let reading = Reading::new(u.plot(), [-0.5, 1.5]);
    reading.shows([0.495, 0.3], 0.0);
    reading.shows([0.505, 0.3], 1.0);
    Ok(())
}

#[test]
fn curved_cells_are_round() -> Result<()> {
    let mesh = Mesh::disk([3.0, -1.0], 2.0, 2, CellType::Triangle6)?;
    let u = Space::scalar(&mesh, Lagrange(2))?.interpolate(|[x, _]| x)?;
    let reading = Reading::new(u.plot(), [1.0, 5.0]);
    // The polygon of the vertices has 4.5 % less.
    within(reading.filled(), PI / 4.0, 0.01);
    reading.shows([0.8, 0.4], 4.2);
    Ok(())
}

#[test]
fn every_kind_of_family_shows_its_values() -> Result<()> {
    let mesh = square(2);
    let bowl = |[x, y]: [f64; 2]| x * x + x * y;
    for space in [
        Space::scalar(&mesh, Morley)?,
        Space::scalar(&mesh, Argyris)?,
    ] {
        Reading::new(space.interpolate(bowl)?.plot(), [0.0, 2.0]).shows_all_over(bowl);
    }
    let swirl = Space::vector(&mesh, Nedelec(1))?.interpolate(|[x, y]| [-y, x])?;
    Reading::new(swirl.plot().component(0), [-1.0, 0.0]).shows_all_over(|[_, y]| -y);
    let source = Space::vector(&mesh, RaviartThomas(1))?.interpolate(|[x, y]| [x, y])?;
    Reading::new(source.plot().no_arrows(), [0.0, 1.5]).shows_all_over(|[x, y]| x.hypot(y));
    Ok(())
}

#[test]
fn entries_fields_and_complex_parts_can_be_chosen() -> Result<()> {
    let mesh = square(2);
    let stress = Space::matrix(&mesh, Lagrange(1))?.interpolate(|[x, y]| [[1.0, x], [y, 0.0]])?;
    let p = Space::scalar(&mesh, Lagrange(2))?.interpolate(|[x, y]| x * y)?;
    let both = Function::join((&p, &stress))?;
    Reading::new(both.plot(), [0.0, 1.0]).shows_all_over(|[x, y]| x * y);
    Reading::new(both.plot().part(1).entry(1, 0), [0.0, 1.0]).shows_all_over(|[_, y]| y);
    assert_texts(&both.plot().part(1).component(1).to_svg()?, &["u1[x, y]"]);

    let z = Space::scalar(&mesh, Lagrange(1))?.interpolate(|[x, y]| Complex64::new(x, y))?;
    Reading::new(z.plot(), [0.0, 1.0]).shows_all_over(|[x, _]| x);
    Reading::new(z.plot().imaginary(), [0.0, 1.0]).shows_all_over(|[_, y]| y);
    Reading::new(z.plot().modulus(), [0.0, 1.5]).shows_all_over(|[x, y]| x.hypot(y));
    assert_texts(&z.plot().to_svg()?, &["Re u"]);
    Ok(())
}

#[test]
fn contours_lie_at_their_values() -> Result<()> {
    let u = Space::scalar(&square(3), Lagrange(2))?.interpolate(|[x, _]| x * x)?;
    let plain = Reading::new(u.plot(), [0.0, 1.0]);
    let ruled = Reading::new(u.plot().contours(3), [0.0, 1.0]);
    let [columns, rows] = plain.model.clone();
    let differs = |k| {
        let (x, y) = (columns.start + k, rows.start + 100);
        pixel(&plain.image, x, y) != pixel(&ruled.image, x, y)
    };
    let lines = runs(columns.len(), differs);
    assert_eq!(lines.len(), 3);
    for (line, value) in lines.iter().zip([0.25_f64, 0.5, 0.75]) {
        within(line.start as f64 / columns.len() as f64, value.sqrt(), 0.01);
    }
    Ok(())
}

#[test]
fn arrows_point_along_the_field() -> Result<()> {
    let u = Space::vector(&square(2), Lagrange(1))?.interpolate(|_| [3.0, 4.0])?;
    let svg = u.plot().to_svg()?;
    let white = svg
        .lines()
        .find(|line| line.starts_with("<path fill=\"#ffffff\""))
        .unwrap();
    let arrows: Vec<_> = white.split('M').skip(1).collect();
    assert!((200..1000).contains(&arrows.len()));
    // After its start, a path has steps: along the shaft, out to a barb, and on to the tip.
    let steps = arrows[0].split(['l', ' ']).skip(2).take(6);
    let steps: Vec<f64> = steps.map(|step| step.parse().unwrap()).collect();
    assert!(steps[0] > 0.0);
    within(-steps[1] / steps[0], 4.0 / 3.0, 0.01);
    assert!(!u.plot().no_arrows().to_svg()?.contains("fill=\"#ffffff\""));
    Ok(())
}

#[test]
fn a_warp_moves_the_shape_and_states_its_factor() -> Result<()> {
    let u = Space::vector(&square(2), Lagrange(1))?.interpolate(|[x, _]| [1e-6 * x, 0.0])?;
    let reading = Reading::new(u.plot().warp(&u).warp_scale(1e6), [0.0, 1e-6]);
    within(reading.aspect(), 2.0, 0.01);
    reading.shows_all_over(|[x, _]| 1e-6 * x);
    assert!(u.plot().warp(&u).to_svg()?.contains("warped × 1×10⁵"));
    Ok(())
}

#[test]
fn regions_have_colours_and_names() -> Result<()> {
    let mesh = square(4);
    let mesh = mesh.with_cell_group("steel", &mesh.all_cells())?;
    let mesh = mesh.with_cell_group("rubber", &mesh.cells_where(|[x, _]| x < 0.25)?)?;
    let plot = mesh.plot().regions().edges(false);
    assert_texts(&plot.to_svg()?, &["steel", "rubber", "left", "top"]);
    let image = plot.to_image()?;
    let row: Vec<_> = (0..image.width())
        .map(|x| pixel(&image, x, image.height() / 2))
        .collect();
    let wide = |run: &&[Colour]| run.len() > 50 && is_coloured(run[0]);
    let widths: Vec<_> = row
        .chunk_by(|a, b| a == b)
        .filter(wide)
        .map(<[_]>::len)
        .collect();
    assert_eq!(widths.len(), 2);
    within(widths[1] as f64 / widths[0] as f64, 3.0, 0.05);
    assert!(!texts(&mesh.plot().boundaries().to_svg()?).contains(&"steel"));
    Ok(())
}

#[test]
fn every_edge_of_a_mesh_is_drawn() -> Result<()> {
    let mesh = Mesh::rectangle([0.0; 2], [1.0; 2], [7, 1], CellType::Quadrilateral4)?;
    let image = mesh.plot().to_image()?;
    let is_fill = |x| pixel(&image, x, image.height() / 2) == [218, 228, 240, 255];
    assert_eq!(runs(image.width(), is_fill).len(), 7);
    Ok(())
}

#[test]
fn any_scale_gives_the_same_picture() -> Result<()> {
    for (origin, side, size) in [(0.0, 1e-9, 1e-200), (1e7, 0.5, 1e300), (-1e12, 1e12, 1e-9)] {
        let mesh = Mesh::rectangle([origin; 2], [origin + side; 2], [2, 2], CellType::Triangle3)?;
        let u = Space::scalar(&mesh, Lagrange(1))?
            .interpolate(|[x, _]| size * ((x - origin) / side))?;
        Reading::new(u.plot(), [0.0, size]).shows_all_over(|[x, _]| size * x);
        assert_texts(&u.plot().to_svg()?, &["0.0", "1.0"]);
    }
    let space = Space::scalar(&square(2), Lagrange(3))?;
    assert_texts(
        &space.interpolate(|[x, _]| 3e-9 * x)?.plot().to_svg()?,
        &["×10⁻⁹", "2.0"],
    );
    assert_texts(
        &space
            .interpolate(|[x, _]| 300.0 + 1e-6 * x)?
            .plot()
            .to_svg()?,
        &["×10⁻⁶ + 300"],
    );
    Ok(())
}

#[test]
fn a_constant_has_one_colour() -> Result<()> {
    let space = Space::scalar(&square(3), Lagrange(3))?;
    for (value, note) in [(0.0, "min 0, max 0"), (-7.3, "min −7.3, max −7.3")] {
        let plot = space.interpolate(|_| value)?.plot().contours(5);
        assert_texts(&plot.to_svg()?, &[note]);
        let image = plot.to_image()?;
        let middle = pixel(&image, 300, 300);
        assert!(is_coloured(middle));
        assert!((150..450).all(|x| (150..450).all(|y| pixel(&image, x, y) == middle)));
    }
    Ok(())
}

#[test]
fn cells_smaller_than_a_pixel_leave_no_holes() -> Result<()> {
    let u = Space::scalar(&square(200), Lagrange(1))?.interpolate(|[x, _]| x)?;
    let reading = Reading::new(u.plot().edges(true).size(340, 300), [0.0, 1.0]);
    assert!(reading.filled() > 0.999);
    reading.shows_all_over(|[x, _]| x);
    assert_texts(
        &u.space().mesh().plot().size(340, 300).to_svg()?,
        &["cells too small to draw"],
    );
    Ok(())
}

#[test]
fn fields_on_a_region_and_on_facets_show_only_there() -> Result<()> {
    let mesh = square(4);
    let half = mesh.cells_where(|[x, _]| x > 0.5)?;
    let u = Space::scalar_on(&mesh, &half, Lagrange(1))?.interpolate(|[x, _]| x)?;
    let reading = Reading::new(u.plot(), [0.5, 1.0]);
    within(reading.aspect(), 0.5, 0.01);
    reading.shows_all_over(|[x, _]| 0.5 + 0.5 * x);

    let rim = Space::scalar_on_facets(&mesh, &mesh.boundary(), Lagrange(1))?;
    let reading = Reading::new(rim.interpolate(|[x, _]| x)?.plot(), [0.0, 1.0]);
    reading.shows([0.3, 0.997], 0.3);
    assert_eq!(reading.colour([0.5, 0.5]), [255; 4]);
    Ok(())
}

#[test]
fn a_function_on_a_line_is_a_graph_that_breaks_at_jumps() -> Result<()> {
    let mesh = Mesh::interval(0.0, 2.0, 4)?;
    let pieces = |svg: &str| {
        let curve = svg
            .lines()
            .find(|line| line.contains("stroke=\"#1f77b4\""))
            .unwrap();
        curve.matches('M').count()
    };
    let smooth = Space::scalar(&mesh, Lagrange(2))?
        .interpolate(|[x]| x * x)?
        .plot()
        .to_svg()?;
    assert_texts(&smooth, &["x", "u", "2.0", "4.0"]);
    assert_eq!(pieces(&smooth), 1);
    let steps = Space::scalar(&mesh, Discontinuous(0))?.interpolate(|[x]| x)?;
    assert_eq!(pieces(&steps.plot().to_svg()?), 4);
    let wave = Space::scalar(&mesh, Lagrange(1))?.interpolate(|[x]| Complex64::cis(x))?;
    assert_texts(&wave.plot().to_svg()?, &["Re u", "Im u"]);
    let ends = Space::scalar_on_facets(&mesh, &mesh.boundary(), Lagrange(1))?;
    assert_texts(&ends.interpolate(|[x]| x)?.plot().to_svg()?, &["2.0"]);
    assert_texts(&mesh.plot().regions().to_svg()?, &["left", "right"]);
    Ok(())
}

#[test]
fn mistakes_are_named() -> Result<()> {
    let mesh = square(2);
    let u = Space::scalar(&mesh, Lagrange(1))?.zero();
    let stranger = Space::vector(&square(2), Lagrange(1))?.zero();
    let mut broken = u.clone();
    broken.values_mut()[0] = f64::NAN;
    for (plot, words) in [
        (u.plot().component(1), &["`component`", "below 1"][..]),
        (stranger.plot().entry(0, 1), &["`entry`"]),
        (u.plot().part(2), &["`field`", "2"]),
        (u.plot().range(1.0, 1.0), &["`range`", "less"]),
        (u.plot().size(0, 500), &["`size`", "200 to 8000"]),
        (u.plot().contours(usize::MAX), &["`contours`"]),
        (u.plot().view(f64::NAN, 0.0), &["`view`", "NaN"]),
        (u.plot().warp(&stranger), &["`warp`", "another mesh"]),
        (u.plot().warp_scale(2.0), &["`warp_scale`", "`warp`"]),
        (u.plot().arrows(&u), &["`arrows`", "a scalar"]),
        (
            u.plot().slice_middle([0.0, 0.0, 1.0]),
            &["`slice`", "three-dimensional"],
        ),
        (u.plot().regions(), &["`regions`", "mesh"]),
        (mesh.plot().contours(3), &["`contours`", "function"]),
        (broken.plot(), &["not finite", "cell"]),
    ] {
        fails(plot.to_image().map_err(weakform::Error::from), words);
    }
    Ok(())
}
