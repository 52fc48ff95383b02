//! Results at a sequence of times, as ParaView's `.pvd` collection.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::output::{extension, replace};
use crate::read::encoding;
use crate::vtu::{escape, is_text};
use crate::{Results, WriteError};

/// A `.pvd` file that lists results by their times, for an animation in ParaView.
///
/// The steps of `heat.pvd` are `heat_000000.vtu`, `heat_000001.vtu`, ... beside it. The list is
/// replaced after each step's file is complete, so it is valid whenever the program stops.
#[derive(Debug)]
pub struct TimeSeries {
    path: PathBuf,
    stem: String,
    steps: Vec<Step>,
}

#[derive(Debug)]
struct Step {
    time: f64,
    /// Relative to the folder of the list.
    file: String,
    /// Its element in the list.
    xml: String,
}

impl TimeSeries {
    /// Starts an empty series, in place of any that has this path.
    ///
    /// # Errors
    ///
    /// If the name does not end in `.pvd`, or the file cannot be written.
    pub fn create(path: impl AsRef<Path>) -> Result<Self, WriteError> {
        let series = Self::empty(path.as_ref())?;
        series.write_list().map(|()| series)
    }

    /// Continues a series after a restart at `time`: the steps up to that time stay, and the later
    /// ones are dropped. If there is no such file, the series starts empty.
    ///
    /// # Errors
    ///
    /// As for [`create`](Self::create), or if the file is not a collection.
    pub fn resume(path: impl AsRef<Path>, time: f64) -> Result<Self, WriteError> {
        let mut series = Self::empty(path.as_ref())?;
        series.check(time)?;
        let steps = match std::fs::read(&series.path) {
            Ok(bytes) => parse(&encoding::normalise(&bytes)),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(Vec::new()),
            Err(error) => Err(error.to_string()),
        };
        series.steps = steps.map_err(|reason| WriteError::Series {
            path: series.path.clone(),
            reason,
        })?;
        series.steps.retain(|step| step.time <= time);
        series.steps.sort_by(|a, b| a.time.total_cmp(&b.time));
        series.write_list().map(|()| series)
    }

    /// Writes the results at a time. At the time of the last step, they replace that step.
    ///
    /// # Errors
    ///
    /// If the time is not finite or is before the last one, or a file cannot be written.
    pub fn add(&mut self, time: f64, results: &Results) -> Result<(), WriteError> {
        self.add_with(time, "vtu", |path| results.write(path))
    }

    /// Like [`add`](Self::add), for a file with this extension that `write` makes.
    pub fn add_with<E: From<WriteError>>(
        &mut self,
        time: f64,
        extension: &str,
        write: impl FnOnce(&Path) -> Result<(), E>,
    ) -> Result<(), E> {
        self.check(time)?;
        let kept = self.steps.partition_point(|step| step.time < time);
        let mut names = (kept..).map(|index| format!("{}_{index:06}.{extension}", self.stem));
        let is_free = |name: &String| self.steps[..kept].iter().all(|step| step.file != *name);
        let file = names.find(is_free).expect("the names have no end");
        write(&self.path.with_file_name(&file))?;
        let xml = format!(r#"DataSet timestep="{time:?}" file="{}""#, escape(&file));
        self.steps.truncate(kept);
        self.steps.push(Step { time, file, xml });
        Ok(self.write_list()?)
    }

    /// The time of each step.
    pub fn times(&self) -> Vec<f64> {
        self.steps.iter().map(|step| step.time).collect()
    }

    fn empty(path: &Path) -> Result<Self, WriteError> {
        if extension(path) != "pvd" {
            return Err(WriteError::UnknownFormat {
                path: path.to_owned(),
                known: ".pvd",
            });
        }
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        Ok(Self {
            path: path.to_owned(),
            stem: stem.replace(|c| !is_text(c), "_"),
            steps: Vec::new(),
        })
    }

    fn check(&self, time: f64) -> Result<(), WriteError> {
        let last = self.steps.last().map(|step| step.time);
        if time.is_finite() && last.is_none_or(|last| last <= time) {
            return Ok(());
        }
        let path = self.path.clone();
        Err(WriteError::Time { path, time, last })
    }

    fn write_list(&self) -> Result<(), WriteError> {
        replace(&self.path, |out| {
            writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
            writeln!(out, r#"<VTKFile type="Collection" version="1.0">"#)?;
            writeln!(out, "<Collection>")?;
            for step in &self.steps {
                writeln!(out, "<{}/>", step.xml)?;
            }
            writeln!(out, "</Collection>\n</VTKFile>")
        })
    }
}

fn parse(bytes: &[u8]) -> Result<Vec<Step>, String> {
    let text = str::from_utf8(bytes).map_err(|_| "it is not text")?;
    let (mut reader, mut steps) = (Reader::from_str(text), Vec::new());
    loop {
        let offset = reader.buffer_position() as usize;
        let at_line = |problem: String| {
            let line = 1 + memchr::memchr_iter(b'\n', &bytes[..offset]).count();
            format!("in line {line}, {problem}")
        };
        let event = reader.read_event();
        match event.map_err(|error| at_line(format!("the XML is not well formed ({error})")))? {
            Event::Start(tag) | Event::Empty(tag) if tag.name().into_inner() == "DataSet" => {
                let whole = text[offset..reader.buffer_position() as usize].trim();
                let xml = whole.trim_matches(['<', '/', '>']).to_owned();
                let time = attribute(&tag, "timestep").and_then(|time| time.trim().parse().ok());
                let time = time.filter(|time: &f64| time.is_finite());
                let (time, file) = (time.zip(attribute(&tag, "file")))
                    .ok_or_else(|| at_line("a DataSet lacks its time or its file".to_owned()))?;
                steps.push(Step { time, file, xml });
            }
            Event::End(tag) if tag.name().into_inner() == "Collection" => return Ok(steps),
            Event::Empty(tag) if tag.name().into_inner() == "Collection" => return Ok(steps),
            Event::Eof => return Err("it holds no complete Collection".to_owned()),
            _ => {}
        }
    }
}

fn attribute(tag: &BytesStart, key: &str) -> Option<String> {
    let mut attributes = tag.attributes().map_while(Result::ok);
    let attribute = attributes.find(|attribute| attribute.key.into_inner() == key)?;
    let value = attribute.normalized_value(XmlVersion::Implicit1_0).ok()?;
    Some(value.into_owned())
}
