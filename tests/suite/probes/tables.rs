//! Tables, and CSV out and back in.

use super::*;
use weakform::nalgebra::{Matrix2, Vector2};

#[test]
fn a_probe_goes_out_and_comes_back() -> Result<()> {
    let mesh = square(4);
    let u = Space::scalar(&mesh, Lagrange(2))?.interpolate(|[x, y]| x * y / 3.0)?;
    let probe = Probe::at(&mesh, &[[0.4, 0.3], [1.01, 0.3], [2.0, 2.0]])?.extrapolate(0.1)?;
    let framed = total(&u).on(frame(&mesh)?).to_complex();
    let table = probe.table(&[("θ", &u), ("q", &Gradient(&u)), ("rim", &framed)])?;
    let names = "distance x y location θ q_0 q_1 rim_re rim_im rim_location";
    assert_eq!(table.names().join(" "), names);
    assert_eq!(
        table.text("location")?,
        ["inside", "extrapolated", "outside"]
    );
    assert_eq!(table.text("rim_location")?[0], "extrapolated");
    close(table.column("q_1")?[1].unwrap(), 1.01 / 3.0);
    assert!(table.to_csv().ends_with("2.0,2.0,outside,,,,,,outside\n"));
    fails(table.numbers("θ"), &["no value in row 2"]);

    let path = scratch("probe.csv");
    table.write(&path)?;
    let read = Table::read(&path)?;
    assert_eq!(read, table);
    assert_eq!(read.points::<2>()?, probe.points());
    fails(probe.table(&[("x", &u)]), &["\"x\"", "already"]);
    fails(read.column("u"), &["no column", "q_0"]);
    fails(
        Table::read(scratch("absent.csv")),
        &["cannot read", "absent.csv"],
    );
    Ok(())
}

#[test]
fn names_stay_text() -> Result<()> {
    let names = [
        "=1+1",
        "+x",
        "-σ",
        "@SUM(A1)",
        "'=quoted",
        "''-1",
        "'plain",
        "a,b",
        "say \"hi\"",
        "a;=b",
        "two\n=lines",
        "tab\t-x",
        "<T & 温度>",
        "# of steps",
        "1.5",
        "1,5",
        "nan",
        "sep=;",
        "a|b",
    ];
    let mut all = Table::new();
    for name in names {
        let mut alone = Table::new();
        for table in [&mut all, &mut alone] {
            table.add(name, &[Some(-1e-300), None, Some(0.1 + 0.2)])?;
            assert_eq!(&Table::from_csv(table.to_csv())?, table, "{name}");
        }
    }
    let text = all.to_csv();
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    for cell in reader
        .headers()
        .unwrap()
        .iter()
        .flat_map(|name| name.split([';', '\t', '\n']))
    {
        assert!(!cell.starts_with(['=', '+', '-', '@']), "{cell}");
    }
    fails(all.add("\t=x", &[0.0; 3]), &["white space"]);
    Ok(())
}

#[test]
fn a_history_grows_by_rows() -> Result<()> {
    let mesh = square(2);
    let tip = Probe::at(&mesh, &[[1.0, 1.0], [3.0, 3.0]])?;
    let mut history = Table::new();
    for step in 0..3_usize {
        let t = 0.5 * step as f64;
        let (samples, heat) = (tip.sample(&total(t))?, total(t).on(mesh.boundary()));
        history.push(&[
            ("step", &step),
            ("tip", &samples[0]),
            ("far", &samples[1]),
            ("heat", &heat.integrate(&mesh)?),
            ("m", &Matrix2::new(0.0, t, 0.0, 0.0)),
        ])?;
    }
    assert_eq!(
        history.curves("step", "tip")?,
        [[[0.0, 0.0], [1.0, 0.5], [2.0, 1.0]]]
    );
    assert_eq!(history.numbers("m_0_1")?, [0.0, 0.5, 1.0]);
    assert_eq!(history.column("far")?, [None; 3]);
    close(history.numbers("heat")?[2], 4.0);
    fails(history.push(&[("step", &1.0)]), &["the row has", "heat"]);
    fails(
        history.add("v", &[Vector2::new(1.0, 2.0)]),
        &["1 values", "3 rows"],
    );
    fails(
        history.add("v", &[0.0, f64::NAN, 0.0]),
        &["row 1", "not finite"],
    );
    assert_eq!((history.row_count(), history.names().len()), (3, 8));
    Ok(())
}

#[test]
fn ordinary_spellings_read_alike() -> Result<()> {
    let plain = "x,µ\n0.5,-1250\n0.001,\n";
    let expected = Table::from_csv(plain)?;
    assert_eq!(expected.column("µ")?, [Some(-1250.0), None]);
    assert_eq!(expected.numbers("X")?, [0.5, 0.001]);
    let wide = "\u{FEFF}x\tµ\r\n0.5\t-1250\r\n0.001\t\r\n".encode_utf16();
    let spellings: [&[u8]; 13] = [
        "\u{FEFF}x,µ\r\n0.5,-1250\r\n0.001,".as_bytes(),
        "x,µ\r.5,-1.25E+03\r1e-3,NaN\r".as_bytes(),
        "x;µ\n0,5;-1250\n0,001;#N/A\n".as_bytes(),
        "sep=;\nx;µ\n0.5;−1250\n0.001;\n".as_bytes(),
        "x,µ\n\"0,5\",-1250\n\"0,001\",\n".as_bytes(),
        " x , \"µ\"\n 0.5 , -1.25D3\n\n 0.001 , \n\n".as_bytes(),
        "Run 7,,\n,,\nx,µ,\n0.5,-1250,\n0.001,,\n,,\n".as_bytes(),
        "# by hand, roughly\nx,µ\n+0.5,-1250\n# more\n0.001,NA\n".as_bytes(),
        "x;µ\n0,5;-1250.0\n0,001;\n".as_bytes(),
        "x,µ\n０．５,－１２５０\n0.001,\n".as_bytes(),
        "x|µ\n0.5|-1250\n0.001|\n".as_bytes(),
        b"x,\xB5\n0.5,-1250\n0.001,\n",
        &wide.flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    ];
    for text in spellings {
        assert_eq!(
            Table::from_csv(text)?,
            expected,
            "{}",
            String::from_utf8_lossy(text)
        );
    }
    Ok(())
}

#[test]
fn doubtful_files_are_refused() -> Result<()> {
    fails(Table::from_csv(""), &["no table"]);
    fails(Table::from_csv("1,2\n3,4\n"), &["line 1", "header"]);
    fails(Table::from_csv("x,y\n1,2\n\n3"), &["line 4", "1 cell(s)"]);
    fails(
        Table::from_csv("x,y\r\n1,2\r\n3,4,5\r\n"),
        &["line 3", "too many"],
    );
    fails(Table::from_csv("x,x\n1,2\n"), &["line 1", "already"]);
    fails(Table::from_csv(b"PK\x03\x04\0\0"), &["not text"]);
    for cell in ["1,234", "1.234,5", "2 mm", "inf", "1e999"] {
        let table = Table::from_csv(format!("name;x\nA;1\nB;{cell}\n"))?;
        assert_eq!(table.text("name")?, ["A", "B"]);
        fails(table.numbers("x"), &[cell, "line 3", "not a number"]);
    }
    Ok(())
}
