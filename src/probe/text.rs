//! Tables as CSV: written in one way, and read as people and spreadsheets save them.

use std::path::Path;

use csv::{QuoteStyle, ReaderBuilder, WriterBuilder};

use super::table::Column;
use super::{Table, TableError};

type Result<T> = std::result::Result<T, TableError>;

/// The spellings of a gap, in any case.
const GAPS: [&str; 7] = ["", "nan", "na", "n/a", "#n/a", "null", "none"];

/// The delimiters besides the comma, in order of preference.
const DELIMITERS: [char; 3] = ['\t', ';', '|'];

/// Where a spreadsheet that expects another delimiter would start a new cell.
const CELL_BREAKS: [char; 4] = [';', '\t', '\n', '\r'];

/// One record of a file, with the line on which it starts.
struct Record {
    line: usize,
    cells: Vec<String>,
}

/// A line of a file, and what is wrong with it.
type Fault = (usize, String);

impl Table {
    /// Writes the table to a file, as [`to_csv`](Self::to_csv) gives it. Text that is not ASCII
    /// brings a byte-order mark, without which Excel misreads it.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        let (path, text) = (path.as_ref(), self.to_csv());
        let mark = if text.is_ascii() { "" } else { "\u{FEFF}" };
        std::fs::write(path, [mark, &text].concat()).map_err(refusal("write", path))
    }

    /// Reads a CSV file whose first full row names the columns.
    ///
    /// Cells may be separated by commas, semicolons, tabs or bars. Decimal commas, UTF-16,
    /// Windows-1252, titles above the header, blank rows and comments after `# ` are understood.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let bytes = std::fs::read(path).map_err(refusal("read", path))?;
        parse(&bytes, &path.display().to_string())
    }

    /// Like [`read`](Self::read), from the content of a file.
    pub fn from_csv(content: impl AsRef<[u8]>) -> Result<Self> {
        parse(content.as_ref(), "the CSV text")
    }

    /// The table as CSV. Numbers keep every bit, and a gap is an empty cell.
    ///
    /// Text that a spreadsheet would take for a formula or a number gets an apostrophe in front,
    /// which reading removes.
    pub fn to_csv(&self) -> String {
        if self.names.is_empty() {
            return String::new();
        }
        let header = self.names.iter().map(|name| escape(name)).collect();
        let row = |row: usize| {
            let cell = |column: &Column| match column {
                Column::Numbers(numbers) => {
                    numbers[row].map_or(String::new(), |x| format!("{x:?}"))
                }
                Column::Text { cells, .. } => escape(&cells[row]),
            };
            let mut cells: Vec<_> = self.columns.iter().map(cell).collect();
            // Readers pass over a blank row.
            if cells.iter().all(String::is_empty) {
                cells[0] = "NA".into();
            }
            cells
        };
        // Text is quoted wherever it may hold what a reader would take for a delimiter.
        let is_risky = |column: &Column| match column {
            Column::Numbers(_) => false,
            Column::Text { cells, .. } => cells.iter().any(|cell| cell.contains(DELIMITERS)),
        };
        let style = match self.columns.iter().any(is_risky) {
            true => QuoteStyle::NonNumeric,
            false => QuoteStyle::Necessary,
        };
        lines(QuoteStyle::Always, [header].into_iter())
            + &lines(style, (0..self.row_count()).map(row))
    }
}

fn lines(style: QuoteStyle, rows: impl Iterator<Item = Vec<String>>) -> String {
    const SURE: &str = "rows of one length are written to memory";
    let mut writer = WriterBuilder::new()
        .quote_style(style)
        .from_writer(Vec::new());
    rows.for_each(|row| writer.write_record(row).expect(SURE));
    String::from_utf8(writer.into_inner().expect(SURE)).expect("the cells are text")
}

fn refusal(action: &'static str, path: &Path) -> impl FnOnce(std::io::Error) -> TableError {
    move |source| TableError::Io {
        action,
        path: path.to_owned(),
        source,
    }
}

/// Whether a cell would be taken for a formula, a directive or a number. Apostrophes in front do not
/// count, so that [`unescape`] can tell the one that was added.
fn is_active(cell: &str) -> bool {
    let bare = cell.trim_start_matches(|c: char| c == '\'' || c == '"' || c.is_whitespace());
    bare.starts_with(['=', '+', '-', '@', '#', '＝', '＋', '－', '＠'])
        || bare.starts_with("sep=")
        || bare.replace(',', ".").parse::<f64>().is_ok()
}

fn escape(text: &str) -> String {
    let cells = text.split_inclusive(CELL_BREAKS);
    let marked = cells.flat_map(|cell| [if is_active(cell) { "'" } else { "" }, cell]);
    marked.collect()
}

fn unescape(text: &str) -> String {
    let cells = text.split_inclusive(CELL_BREAKS);
    let bare = cells.map(|cell| {
        cell.strip_prefix('\'')
            .filter(|c| is_active(c))
            .unwrap_or(cell)
    });
    bare.collect()
}

fn parse(bytes: &[u8], file: &str) -> Result<Table> {
    let text = fe_io::internal::decode_text(bytes);
    let table = records(&text).and_then(columns);
    table.map_err(|(line, reason)| TableError::Syntax {
        file: file.into(),
        line,
        reason,
    })
}

/// The delimiter that Excel's `sep=` line names. Else the first that divides about as many lines
/// as the comma does, since commas may be decimal marks.
fn delimiter(text: &str) -> u8 {
    if let Some(&[delimiter]) = (text.lines().next())
        .and_then(|line| line.trim_matches('"').strip_prefix("sep="))
        .map(str::as_bytes)
    {
        return delimiter;
    }
    // Each quoted stretch shrinks to one mark.
    let unquoted = Vec::from_iter(text.split('"').step_by(2)).join("\"");
    let divided = |by: char| {
        let lines = unquoted.split(['\n', '\r']);
        lines.filter(|line| line.trim().contains(by)).count()
    };
    let commas = divided(',');
    let least = commas.div_ceil(2).max(commas.clamp(1, 2));
    let found = DELIMITERS.into_iter().find(|&by| divided(by) >= least);
    found.unwrap_or(',') as u8
}

/// The records that are neither blank nor comments, with their cells trimmed.
fn records(text: &str) -> std::result::Result<Vec<Record>, Fault> {
    if text.contains('\0') {
        return Err((1, "this is not text; save the table as CSV".into()));
    }
    // Old files end in Ctrl-Z.
    let text = text.trim_end_matches('\u{1A}');
    let mut reader = ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter(text))
        .from_reader(text.as_bytes());
    let end = if text.contains('\n') { '\n' } else { '\r' };
    let (mut records, mut line, mut counted) = (Vec::new(), 1, 0);
    for record in reader.records() {
        let record = record.map_err(|error| (line, error.to_string()))?;
        // The reader's own count of lines stops before the blank ones that it skips.
        let rest = &text[record.position().map_or(counted, |at| at.byte() as usize)..];
        let start = text.len() - rest.trim_start_matches(['\r', '\n']).len();
        line += text[counted..start].matches(end).count();
        counted = start;
        let cells: Vec<_> = record.iter().map(bare).collect();
        let is_comment = cells[0] == "#"
            || cells[0].starts_with("# ")
            || line == 1 && text.trim_start_matches('"').starts_with("sep=");
        if !is_comment && cells.iter().any(|cell| !cell.is_empty()) {
            records.push(Record { line, cells });
        }
    }
    Ok(records)
}

/// A cell without the white space round it. Quotes that follow a space are left by the reader.
fn bare(cell: &str) -> String {
    let inner = cell.trim();
    let quoted = inner.strip_prefix('"').and_then(|c| c.strip_suffix('"'));
    match quoted.filter(|_| cell.starts_with(' ')) {
        Some(text) => text.trim().replace("\"\"", "\""),
        None => inner.to_owned(),
    }
}

fn columns(records: Vec<Record>) -> std::result::Result<Table, Fault> {
    let (header, used) = header(&records)?;
    let (header, rows) = (&records[header], &records[header + 1..]);
    let width = used[used.len() - 1] + 1;
    if let Some(row) = rows.iter().find(|row| row.cells.len() < width) {
        let found = row.cells.len();
        let reason = format!(
            "the row has {found} cell(s), but the header has {width}; the file may be cut short. \
             Leave a cell empty for a missing value"
        );
        return Err((row.line, reason));
    }
    let cells = (rows.iter()).flat_map(|row| row.cells.iter().map(String::as_str));
    let usual_mark = decimal_mark(cells).unwrap_or('.');
    let mut table = Table::new();
    for k in used {
        let name = match header.cell(k) {
            "" => "index".into(),
            name => unescape(name),
        };
        let mark = decimal_mark(rows.iter().map(|row| row.cell(k))).unwrap_or(usual_mark);
        let column = vec![(name, column(rows, k, mark))];
        (table.extend(column)).map_err(|error| (header.line, error.to_string()))?;
    }
    Ok(table)
}

/// The record that names every column in use, and those columns. The first may go unnamed, as the
/// index of a data frame does.
fn header(records: &[Record]) -> std::result::Result<(usize, Vec<usize>), Fault> {
    let width = records.iter().map(|record| record.cells.len()).max();
    let width = width.ok_or_else(|| (1, "there is no table, not even a header".to_owned()))?;
    let is_used = |&k: &usize| records.iter().any(|record| !record.cell(k).is_empty());
    let used: Vec<_> = (0..width).filter(is_used).collect();
    let fills = |record: &Record| used[1..].iter().all(|&k| !record.cell(k).is_empty());
    let found = records.iter().position(fills);
    let header = found.unwrap_or(0);
    let is_number = |&k: &usize| {
        let cell = records[header].cell(k);
        ['.', ','].iter().any(|&mark| number(cell, mark).is_some())
    };
    // Times or sizes may name columns, but only in the first row and after a name in words.
    let is_data = match header {
        0 => {
            is_number(&used[0])
                || records[0].cell(used[0]).is_empty() && used[1..].iter().all(is_number)
        }
        _ => used.iter().any(is_number),
    };
    if found.is_none() || is_data {
        let reason = format!(
            "the rows reach {} column(s), but no header above names them all; start with a row of \
             names such as `x,y`, and look for a cell too many, as a decimal comma makes",
            used.len()
        );
        return Err((records[header].line, reason));
    }
    Ok((header, used))
}

impl Record {
    fn cell(&self, k: usize) -> &str {
        self.cells.get(k).map_or("", String::as_str)
    }
}

fn column(rows: &[Record], k: usize, mark: char) -> Column {
    let read = |(row, record): (usize, &Record)| {
        let cell = record.cell(k);
        match GAPS.iter().any(|gap| cell.eq_ignore_ascii_case(gap)) {
            true => Ok(None),
            false => number(cell, mark).map(Some).ok_or(row),
        }
    };
    match rows.iter().enumerate().map(read).collect() {
        Ok(numbers) => Column::Numbers(numbers),
        Err(row) => Column::Text {
            cells: rows.iter().map(|row| unescape(row.cell(k))).collect(),
            witness: (row, format!("on line {}", rows[row].line)),
        },
    }
}

/// A finite number with this decimal mark and not the other.
fn number(cell: &str, mark: char) -> Option<f64> {
    if mark == ',' && cell.contains('.') {
        return None;
    }
    let plain = |c| match c {
        '−' => '-',
        // The full-width signs, point and digits of East Asian keyboards.
        '＋'..='９' => char::from((u32::from(c) - 0xFEE0) as u8),
        // Fortran's exponent.
        'd' | 'D' => 'e',
        c if c == mark => '.',
        c => c,
    };
    let value: f64 = cell.chars().map(plain).collect::<String>().parse().ok()?;
    value.is_finite().then_some(value)
}

/// The decimal mark of some cells, if they show one and not the other.
fn decimal_mark<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> Option<char> {
    let shows = |mark| cells.clone().any(|cell| shows_decimal_mark(cell, mark));
    match (shows('.'), shows(',')) {
        (true, false) => Some('.'),
        (false, true) => Some(','),
        _ => None,
    }
}

/// Whether a cell is a number in which `mark` cannot be a separator of thousands, as in `1,234`.
fn shows_decimal_mark(cell: &str, mark: char) -> bool {
    let Some((whole, fraction)) = cell.trim_start_matches(['-', '+', '−']).split_once(mark)
    else {
        return false;
    };
    let may_group = (1..=3).contains(&whole.len())
        && !whole.starts_with('0')
        && fraction.len() == 3
        && fraction.bytes().all(|b| b.is_ascii_digit());
    !may_group && number(cell, mark).is_some()
}
