//! The formats, and the notebook. `tests/browser/drag.py` opens the pages that are written here.

use std::io::Read;
use std::process::Command;

use super::*;
use crate::common::{fails, scratch, square};
use weakform::Result;

const AWKWARD: &str = "</script><b id='x'>σ & \"é\"\u{1}水";
const ESCAPED: &str = "&lt;/script&gt;&lt;b id=&#39;x&#39;&gt;σ &amp; &quot;é&quot; 水";

#[test]
fn a_png_file_holds_the_pixels() -> Result<()> {
    let (plot, path) = (square(2).plot().size(320, 200), scratch("mesh.PNG"));
    plot.write(&path)?;
    let file = std::fs::read(path)?;
    assert_eq!(&file[..16], b"\x89PNG\r\n\x1a\n\0\0\0\x0dIHDR");
    assert_eq!(file[16..26], [0, 0, 1, 64, 0, 0, 0, 200, 8, 6]);
    assert!(file.ends_with(b"IEND\xae\x42\x60\x82"));
    let mut lines = Vec::new();
    flate2::read::ZlibDecoder::new(&file[41..]).read_to_end(&mut lines)?;
    let (mut row, mut pixels) = ([0_u8; 4 * 320], Vec::new());
    for line in lines.chunks(1 + row.len()) {
        assert_eq!(line[0], 2, "each line is its difference from the one above");
        (0..row.len()).for_each(|k| row[k] = row[k].wrapping_add(line[1 + k]));
        pixels.extend(row);
    }
    assert!(pixels == plot.to_image()?.pixels().concat());

    fails(
        plot.write(scratch("mesh.jpg")),
        &["mesh.jpg", ".png, .svg or .html"],
    );
    fails(
        plot.write(scratch("absent/mesh.svg")),
        &["cannot write", "mesh.svg"],
    );
    Ok(())
}

#[test]
fn greek_letters_have_glyphs() -> Result<()> {
    let titled = |title| square(1).plot().size(200, 200).title(title).to_image();
    let missing = titled("水")?;
    assert_eq!(titled("火")?, missing);
    for letter in ["σ", "Ω", "é", "∇", "₂"] {
        assert_ne!(titled(letter)?, missing);
    }
    Ok(())
}

#[test]
fn text_stays_text_and_pages_need_no_other_file() -> Result<()> {
    let mesh = Mesh::cuboid([0.0; 3], [2.0, 1.0, 1.0], [4, 2, 2], CellType::Tetrahedron4)?;
    let mesh =
        mesh.with_facet_group("<i>&", &mesh.facets_where(|[x, _, z]| z == 1.0 && x < 1.0)?)?;
    let u = Space::vector(&mesh, Lagrange(2))?.interpolate(|[x, y, z]| [x * y, z, x * x])?;
    let field = u.plot().title(AWKWARD).label(AWKWARD).contours(5);
    let groups = mesh.plot().regions().title(AWKWARD);
    let chart = Chart::new()
        .line("<i>&", &[0.0, 1.0], &[0.0, 1.0])
        .labels(AWKWARD, AWKWARD);
    assert_texts(&field.to_svg()?, &[ESCAPED]);
    for svg in [groups.to_svg()?, chart.to_svg()?] {
        assert_texts(&svg, &[ESCAPED, "&lt;i&gt;&amp;"]);
    }
    for page in [field.to_html()?, groups.to_html()?, chart.to_html()?] {
        assert!(page.contains(ESCAPED) && !page.contains("<b ") && !page.contains("<i>"));
        for attribute in ["src=\"", "href=\""] {
            assert!(
                page.split(attribute)
                    .skip(1)
                    .all(|rest| rest.starts_with("data:"))
            );
        }
    }
    field.write(scratch("field.html"))?;
    Ok(groups.write(scratch("groups.html"))?)
}

/// What evcxr compiles for the last value of a cell.
#[test]
#[ignore = "the next test runs it, to read what it prints"]
fn notebook_cells() -> Result<()> {
    let mesh = square(2);
    mesh.evcxr_display();
    Space::scalar(&mesh, Lagrange(1))?.zero().evcxr_display();
    Chart::new()
        .line("", &[0.0, 1.0], &[0.0, 1.0])
        .evcxr_display();
    mesh.plot().size(1, 1).evcxr_display();
    Ok(())
}

#[test]
fn a_notebook_gets_images_and_errors() -> Result<()> {
    let arguments = [
        "plot::files::notebook_cells",
        "--exact",
        "--ignored",
        "--nocapture",
    ];
    let output = Command::new(std::env::current_exe()?)
        .args(arguments)
        .output()?;
    let printed = String::from_utf8_lossy(&output.stdout);
    let blocks = printed.split("EVCXR_BEGIN_CONTENT ").skip(1);
    let blocks: Vec<Vec<_>> = blocks
        .map(|block| block.lines().take(3).collect())
        .collect();
    assert_eq!(blocks.len(), 4);
    assert!(blocks.iter().all(|block| block[2] == "EVCXR_END_CONTENT"));
    // The signature of PNG, in base64.
    assert!(
        blocks[..3]
            .iter()
            .all(|b| b[0] == "image/png" && b[1].starts_with("iVBORw0KGgo"))
    );
    assert!(blocks[3][0] == "text/plain" && blocks[3][1].contains("`size`"));
    Ok(())
}
