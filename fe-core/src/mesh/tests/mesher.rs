//! The planar mesher.

use std::f64::consts::{PI, TAU};

use super::{
    generation::{check_generated, group_measure},
    *,
};

/// The least angle in degrees, and the longest edge.
fn quality(mesh: &Mesh<2>) -> (f64, f64) {
    let (mut angle, mut length) = (180f64, 0f64);
    for cell in 0..mesh.cell_count() {
        let x = |i: usize| mesh.points()[mesh.nodes_of(cell)[i % 3] as usize];
        for i in 0..3 {
            let (a, b) = (sub(x(i + 1), x(i)), sub(x(i + 2), x(i)));
            angle = angle.min(cross(a, b)[2].atan2(dot(a, b)).to_degrees());
            length = length.max(dot(a, a).sqrt());
        }
    }
    (angle, length)
}

fn plate(scale: f64, offset: f64, size: f64) -> Mesher {
    let at = |x: f64, y: f64| [offset + scale * x, offset + scale * y];
    let outer = Outline::start(at(0.0, 0.0))
        .line_to(at(0.0, 2.0))
        .line_to(at(3.0, 2.0))
        .named("straight")
        .arc_through(at(4.0, 1.0), at(3.0, 0.0))
        .named("nose")
        .close()
        .named("straight");
    let slot = Outline::polygon(&[at(0.5, 0.5), at(1.5, 0.5), at(1.5, 0.6), at(0.5, 0.6)]);
    Mesher::new(outer, size * scale)
        .hole(Outline::circle(at(3.0, 1.0), 0.5 * scale).named("bore"))
        .hole(slot.named("slot"))
}

const PLATE_AREA: f64 = 5.9 + PI / 4.0;

#[test]
fn a_plate_with_holes_at_any_scale_and_offset() {
    for (scale, offset) in [(1.0, 0.0), (1e-9, 0.0), (1e9, 0.0), (1.0, 1e6)] {
        let mesh = plate(scale, offset, 0.2)
            .cell_type(Triangle6)
            .build()
            .unwrap();
        let (angle, longest) = quality(&mesh);
        assert!(
            angle >= 27.9 && longest <= 0.3 * scale,
            "{angle}, {longest}"
        );
        assert!(mesh.cell_count() < 600);
        let mesh = mesh
            .map_points(|x| x.map(|c| (c - offset) / scale))
            .unwrap();
        check_generated(&mesh, volume(&mesh.all_cells()));
        assert!((volume(&mesh.all_cells()) - PLATE_AREA).abs() < 1e-4);
        assert_close(group_measure(&mesh, "straight"), 8.0);
        for (name, radius) in [("nose", 1.0), ("bore", 0.5)] {
            for node in mesh.facets(name).unwrap().nodes().unwrap().node_indices() {
                let [x, y] = mesh.point(node).unwrap();
                assert!(((x - 3.0).hypot(y - 1.0) - radius).abs() < 1e-9);
            }
        }
    }
}

#[test]
fn the_area_of_a_circle_converges() {
    for (cell_type, rate) in [
        (Triangle3, 2.0),
        (Triangle6, 4.0),
        (Triangle9, 4.0),
        (Triangle10, 4.0),
    ] {
        let [coarse, fine] = [16.0, 32.0].map(|count| {
            let mesher = Mesher::new(Outline::circle([0.0; 2], 1.0).named("rim"), TAU / count);
            let mesh = mesher.cell_type(cell_type).build().unwrap();
            check_generated(&mesh, volume(&mesh.all_cells()));
            (volume(&mesh.all_cells()) - PI).abs()
        });
        assert!(
            (coarse / fine).log2() > rate - 0.3,
            "{cell_type}: {coarse}, {fine}"
        );
    }
}

#[test]
fn wedges_cusps_and_narrow_gaps() {
    let square = || Outline::rectangle([0.0; 2], [1.0; 2]);
    let disk = || Outline::circle([0.0; 2], 1.0).named("rim");
    let cusps = Outline::start([0.0; 2])
        .line_to([1.0, 0.0])
        .arc_around([1.0, 1.0], -PI / 2.0)
        .close();
    let slit = [
        [0.0, 0.0],
        [1.0, 0.0],
        [1.0, 0.5],
        [0.3, 0.5],
        [1.0, 0.5001],
        [1.0, 1.0],
        [0.0, 1.0],
    ];
    let cases = [
        (
            Mesher::new(
                Outline::polygon(&[[0.0, 0.0], [1.0, 0.0], [0.7, 0.01]]).named("all"),
                0.1,
            ),
            0.005,
            0.0,
        ),
        (Mesher::new(cusps.named("all"), 0.1), 1.0 - PI / 4.0, 0.0),
        (
            Mesher::new(Outline::polygon(&slit).named("all"), 0.1),
            1.0 - 3.5e-5,
            20.0,
        ),
        (Mesher::new(square(), 1e9), 1.0, 44.0),
        (
            Mesher::new(square(), 0.3).hole(Outline::circle([0.5; 2], 1e-5).named("pore")),
            1.0,
            27.9,
        ),
        (
            Mesher::new(square(), 0.3).hole(Outline::circle([0.47, 0.5], 0.4699).named("bore")),
            1.0 - PI * 0.4699 * 0.4699,
            27.9,
        ),
        (
            Mesher::new(disk(), 0.5).hole(Outline::circle([0.0; 2], 0.98).named("bore")),
            PI * 0.0396,
            27.9,
        ),
        // This hole lies between the rim and its first chord.
        (
            Mesher::new(disk(), 1.0).hole(Outline::circle([0.955, 0.256], 0.002).named("pore")),
            PI,
            27.9,
        ),
    ];
    for (index, (mesher, area, angle)) in cases.into_iter().enumerate() {
        let mesh = mesher
            .cell_type(Triangle6)
            .build()
            .unwrap_or_else(|e| panic!("case {index}: {e}"));
        let found = volume(&mesh.all_cells());
        check_generated(&mesh, found);
        assert!(
            (found / area - 1.0).abs() < 3e-4,
            "case {index}: area {found}"
        );
        assert!(
            quality(&mesh).0 > angle,
            "case {index}: {:?}",
            quality(&mesh)
        );
        assert!(mesh.cell_count() < 3000, "case {index}: {mesh:?}");
    }
}

#[test]
fn random_stars() {
    let mut random = Random(7);
    for count in (0..60).map(|k| 5 + k % 20) {
        let mut corner = |k: usize| {
            let (angle, radius) = (
                TAU * (k as f64 + 0.9 * random.next()) / count as f64,
                0.2 + random.next(),
            );
            [radius * angle.cos(), radius * angle.sin(), 0.0]
        };
        let x: Vec<_> = (0..count).map(&mut corner).collect();
        let area: f64 = (0..count)
            .map(|k| cross(x[k], x[(k + 1) % count])[2] / 2.0)
            .sum();
        let outline = Outline::polygon(&Vec::from_iter(x.iter().map(|&x| truncate(x))));
        let mesh = Mesher::new(outline.named("all"), 0.1 + random.next())
            .build()
            .unwrap();
        check_generated(&mesh, area);
        let sharpest = (0..count).map(|k| {
            let [a, b] = [1, count - 1].map(|step| sub(x[(k + step) % count], x[k]));
            cross(a, b)[2]
                .atan2(dot(a, b))
                .to_degrees()
                .rem_euclid(360.0)
        });
        let sharpest = sharpest.fold(180.0, f64::min);
        let least = if sharpest < 60.0 {
            (sharpest / 3.0).min(15.0)
        } else {
            27.9
        };
        assert!(
            quality(&mesh).0 > least,
            "{:?} in a corner of {sharpest}",
            quality(&mesh)
        );
    }
}

#[test]
fn bad_outlines_are_refused() {
    let mesh = |outline| Mesher::new(outline, 0.3).build();
    let square = |size| Mesher::new(Outline::rectangle([0.0; 2], [1.0; 2]), size);
    let holed = |centre, radius| square(0.3).hole(Outline::circle(centre, radius));
    let path = || Outline::start([0.0; 2]).line_to([1.0, 0.0]);
    assert_refused(mesh(path().line_to([1.0, 1.0])), &["is open", "[1.0, 1.0]"]);
    assert_refused(mesh(path().close()), &["cross or touch"]);
    assert_refused(
        mesh(path().line_to([0.0, 1.0]).line_to([1.0, 1.0]).close()),
        &["cross or touch at [0.5, 0.5]"],
    );
    assert_refused(
        mesh(path().line_to([1.0, 0.0]).close()),
        &["side 1", "no length"],
    );
    assert_refused(
        mesh(path().line_to([f64::NAN, 0.0]).close()),
        &["side 1", "not finite"],
    );
    assert_refused(
        mesh(path().arc_through([2.0, 0.0], [3.0, 0.0])),
        &["on a line"],
    );
    assert_refused(
        mesh(path().arc_around([0.0; 2], 90.0).close()),
        &["radians"],
    );
    assert_refused(mesh(Outline::polygon(&[])), &["no sides"]);
    assert_refused(holed([0.5; 2], -0.1).build(), &["hole 1", "radius"]);
    assert_refused(
        holed([0.3, 0.5], 0.3).build(),
        &["hole 1", "cross or touch"],
    );
    assert_refused(
        holed([0.9, 0.5], 0.2).build(),
        &["hole 1", "cross or touch"],
    );
    assert_refused(holed([3.0, 0.5], 0.2).build(), &["hole 1 is not inside"]);
    assert_refused(holed([0.5; 2], 2.0).build(), &["hole 1 is not inside"]);
    for (centre, radius, message) in [
        ([0.5; 2], 0.1, "hole 2 lies inside hole 1"),
        ([0.5; 2], 0.3, "cross"),
        ([0.71; 2], 0.02, "cross"),
    ] {
        assert_refused(
            holed([0.5; 2], 0.3)
                .hole(Outline::circle(centre, radius))
                .build(),
            &[message],
        );
    }
    for size in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert_refused(square(size).build(), &["positive and finite"]);
    }
    assert_refused(square(1e-6).build(), &["2e12 cells"]);
    assert_refused(
        square(0.1).cell_type(Quadrilateral4).build(),
        &["makes triangles"],
    );
}

#[test]
fn random_arcs_and_holes_are_meshed_unless_misplaced() {
    let (mut random, mut meshed) = (Random(3), 0);
    for case in 0..400 {
        let count = 2 + case % 5;
        let corner = |k: usize| {
            let (sin, cos) = (TAU * (k % count) as f64 / count as f64).sin_cos();
            [cos, sin]
        };
        let (mut outline, mut area) = (Outline::start(corner(0)), 0.0);
        for k in 0..count {
            let ([ax, ay], [bx, by]) = (corner(k), corner(k + 1));
            // The height of the arc over its chord; it turns by 4 atan(2 bulge).
            let bulge = 0.9 * random.next() - 0.35;
            let top = [
                (ax + bx) / 2.0 + bulge * (by - ay),
                (ay + by) / 2.0 - bulge * (bx - ax),
            ];
            outline = outline.arc_through(top, [bx, by]);
            let turn = 4.0 * (2.0 * bulge).atan();
            let radius = (bx - ax).hypot(by - ay) / 2.0 / (turn / 2.0).sin();
            area += (ax * by - ay * bx + radius * radius * (turn - turn.sin())) / 2.0;
        }
        let mut mesher = Mesher::new(outline.named("rim"), 0.2 + random.next());
        area = area.abs();
        for _ in 0..case % 3 {
            let (centre, radius) = (from_fn(|_| random.next() - 0.5), 0.01 + 0.2 * random.next());
            mesher = mesher.hole(Outline::circle(centre, radius).named("holes"));
            area -= PI * radius * radius;
        }
        match mesher.cell_type(Triangle6).build() {
            Ok(mesh) => {
                let found = volume(&mesh.all_cells());
                check_generated(&mesh, found);
                assert!(
                    (found - area).abs() < 2e-3,
                    "case {case}: {found} for {area}"
                );
                meshed += 1;
            }
            Err(MeshError::Outline(
                OutlineError::Crossing { .. }
                | OutlineError::HoleOutside { .. }
                | OutlineError::HoleInHole { .. },
            )) => {}
            Err(error) => panic!("case {case}: {error}"),
        }
    }
    assert!(meshed > 200, "{meshed}");
}
