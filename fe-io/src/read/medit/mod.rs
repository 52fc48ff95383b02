//! Medit's `.mesh` in ASCII: keywords, each followed by a count and so many rows.

#[cfg(test)]
mod tests;

use fe_core::mesh::MeshBuilder;
use fe_core::reference::CellType::{self, *};

use super::encoding::excerpt;
use super::error::Fault;
use super::order;
use super::scanner::{Scan, Scanner};

pub(super) fn recognises(bytes: &[u8]) -> bool {
    let mut text = Scanner::new(bytes);
    text.skip_comments();
    (text.word().to_ascii_lowercase()).starts_with(b"meshversionformatted")
}

fn cell_type(keyword: &str) -> Option<CellType> {
    Some(match keyword {
        "edges" => Segment2,
        "edgesp2" => Segment3,
        "edgesp3" => Segment4,
        "triangles" => Triangle3,
        "trianglesp2" => Triangle6,
        "trianglesp3" => Triangle10,
        "quadrilaterals" | "quadrangles" => Quadrilateral4,
        "quadrilateralsq2" => Quadrilateral9,
        "tetrahedra" | "tetraedra" => Tetrahedron4,
        "tetrahedrap2" => Tetrahedron10,
        "hexahedra" | "hexaedra" => Hexahedron8,
        "prisms" | "pentahedra" => Prism6,
        "pyramids" => Pyramid5,
        _ => return None,
    })
}

/// Whether skipping a section that has no reader would lose or distort cells.
fn describes_cells(keyword: &str) -> bool {
    let stem = keyword.trim_end_matches("ordering");
    let has_degree = matches!(stem.as_bytes(), [.., b'p' | b'q', b'1'..=b'9']);
    (has_degree && cell_type(&stem[..stem.len() - 2]).is_some())
        || keyword.starts_with("polyhedra")
        || keyword.contains("polygon")
}

/// A section that picks out vertices or edges by their numbers.
struct Selection {
    name: &'static str,
    dim: usize,
    offset: usize,
    members: Vec<u64>,
}

struct Parser<'a> {
    text: Scanner<'a>,
    builder: MeshBuilder,
    dimension: Option<usize>,
    vertex_count: u64,
    /// By dimension, how many elements have been read and their greatest reference.
    counts: [u64; 4],
    references: [i64; 4],
    /// The greatest vertex number in an element, the element and its offset. The vertices may come
    /// last, so this is checked at the end.
    greatest: (u64, u64, usize),
    /// Whether each vertex is in an element.
    is_used: Vec<bool>,
    edges: Vec<(CellType, [u32; 4])>,
    selections: Vec<Selection>,
}

pub(super) fn parse(bytes: &[u8]) -> Scan<MeshBuilder> {
    let mut parser = Parser {
        text: Scanner::new(bytes),
        builder: MeshBuilder::new(),
        dimension: None,
        vertex_count: 0,
        counts: [0; 4],
        references: [0; 4],
        greatest: (0, 0, 0),
        is_used: Vec::new(),
        edges: Vec::new(),
        selections: Vec::new(),
    };
    let has_end = parser.sections()?;
    parser.finish(has_end)
}

impl Parser<'_> {
    /// Reads all sections, and tells whether `End` closes them.
    fn sections(&mut self) -> Scan<bool> {
        loop {
            self.text.skip_comments();
            let (offset, word) = (self.text.offset(), self.text.word());
            match word.first() {
                None => return Ok(false),
                Some(first) if first.is_ascii_alphabetic() => self.text.section = word,
                Some(_) => {
                    let problem = format!(
                        "the {} section holds more than it declares, from `{}` on; correct its \
                         count, or the dimension",
                        excerpt(self.text.section),
                        excerpt(word)
                    );
                    return Err(self.text.malformed(offset, problem));
                }
            }
            let keyword = String::from_utf8_lossy(word).to_ascii_lowercase();
            match (keyword.as_str(), cell_type(&keyword)) {
                ("end", _) => return Ok(true),
                ("dimension", _) => match self.number("the dimension")? {
                    dimension @ 1..=3 => self.dimension = Some(dimension as usize),
                    _ => return Err(self.text.malformed(offset, "the dimension must be 2 or 3")),
                },
                ("vertices", _) => self.vertices(offset)?,
                ("corners", _) => self.selection("Corners", 0)?,
                ("requiredvertices", _) => self.selection("RequiredVertices", 0)?,
                ("ridges", _) => self.selection("Ridges", 1)?,
                ("requirededges", _) => self.selection("RequiredEdges", 1)?,
                (_, Some(cell_type)) => self.elements(cell_type)?,
                _ if describes_cells(&keyword) => {
                    let problem = format!(
                        "the section {} has no reader; save the mesh as MSH 4.1",
                        excerpt(word)
                    );
                    return Err(self.text.unsupported(offset, problem));
                }
                _ => self.skip_section()?,
            }
        }
    }

    fn skip_section(&mut self) -> Scan<()> {
        if self.text.peek().is_none() {
            return Err(self.text.truncated());
        }
        while self
            .text
            .skip_comments()
            .is_some_and(|first| !first.is_ascii_alphabetic())
        {
            self.text.word();
        }
        Ok(())
    }

    #[inline]
    fn number(&mut self, what: &str) -> Scan<u64> {
        self.text.skip_comments();
        self.text.unsigned(what)
    }

    /// Some programs write references as real numbers.
    #[inline]
    fn reference(&mut self, dim: usize) -> Scan<Option<i64>> {
        self.text.skip_comments();
        let offset = self.text.offset();
        let value = self.text.number("a reference")?;
        let reference = value as i64;
        if reference as f64 != value {
            let problem = format!(
                "expected a reference, which is a whole number, found {value}; check the \
                 dimension and the length of the rows"
            );
            return Err(self.text.malformed(offset, problem));
        }
        self.references[dim] = self.references[dim].max(reference);
        Ok((reference != 0).then_some(reference))
    }

    fn vertices(&mut self, offset: usize) -> Scan<()> {
        let (Some(dimension), 0) = (self.dimension, self.vertex_count) else {
            let problem = "there must be one Vertices section, after the Dimension";
            return Err(self.text.malformed(offset, problem));
        };
        self.vertex_count = self.number("the number of vertices")?;
        for label in 1..=self.vertex_count {
            let mut x = [0.0; 3];
            for x in &mut x[..dimension] {
                self.text.skip_comments();
                *x = self.text.real("a coordinate")?;
                if !x.is_finite() {
                    let problem =
                        format!("vertex {label} has a coordinate that is {x}; correct it");
                    return Err(self.text.malformed(self.text.offset(), problem));
                }
            }
            let node = self.builder.add_node(label, x);
            if let Some(reference) = self.reference(0)? {
                self.builder
                    .add_element(label, Vertex, &[node], &[reference]);
            }
        }
        self.is_used = vec![false; self.vertex_count as usize];
        Ok(())
    }

    fn elements(&mut self, cell_type: CellType) -> Scan<()> {
        let (dim, order) = (cell_type.shape().dim(), order::vtk(cell_type));
        let (mut listed, mut nodes) = (vec![0; order.len()], vec![0; order.len()]);
        for _ in 0..self.number("the number of elements")? {
            self.counts[dim] += 1;
            let label = self.counts[dim];
            for node in &mut listed {
                let number = self.number("a vertex number")?;
                if number == 0 {
                    return Err(self.missing_vertex((number, label, self.text.offset())));
                } else if number > self.greatest.0 {
                    self.greatest = (number, label, self.text.offset());
                }
                *node = (number - 1) as u32;
                if let Some(is_used) = self.is_used.get_mut(*node as usize) {
                    *is_used = true;
                }
            }
            for (node, &place) in nodes.iter_mut().zip(order) {
                *node = listed[place];
            }
            let reference = self.reference(dim)?;
            (self.builder).add_element(label, cell_type, &nodes, reference.as_slice());
            if dim == 1 {
                let padded = std::array::from_fn(|k| nodes.get(k).copied().unwrap_or(0));
                self.edges.push((cell_type, padded));
            }
        }
        Ok(())
    }

    fn missing_vertex(&self, (number, label, offset): (u64, u64, usize)) -> Fault {
        let problem = format!(
            "element {label} names vertex {number}, but there are {} vertices, numbered from 1; \
             correct the number or save the mesh again",
            self.vertex_count
        );
        self.text.malformed(offset, problem)
    }

    fn selection(&mut self, name: &'static str, dim: usize) -> Scan<()> {
        let (offset, mut members) = (self.text.offset(), Vec::new());
        for _ in 0..self.number("a count")? {
            members.push(self.number("the number of a vertex or an edge")?);
        }
        self.selections.push(Selection {
            name,
            dim,
            offset,
            members,
        });
        Ok(())
    }

    fn finish(mut self, has_end: bool) -> Scan<MeshBuilder> {
        if self.greatest.0 > self.vertex_count {
            return Err(self.missing_vertex(self.greatest));
        }
        // `End` is optional, but a boundary with loose vertices inside has lost its cells.
        let lacks_cells = self
            .dimension
            .is_some_and(|d| self.counts[d..].iter().all(|&n| n == 0));
        if !has_end && lacks_cells && self.is_used.contains(&false) {
            let problem = "the file seems truncated: it has no End, and some vertices are in no \
                           element; save it again, or add End if it is complete";
            return Err(self.text.malformed(self.text.offset(), problem));
        }
        for selection in self.selections.iter().filter(|s| !s.members.is_empty()) {
            let (name, dim) = (selection.name, selection.dim);
            let count = [self.vertex_count, self.edges.len() as u64][dim];
            self.references[dim] = self.references[dim].saturating_add(1);
            let group = self.references[dim];
            self.builder.name_group(dim, group, name);
            for &label in &selection.members {
                if !(1..=count).contains(&label) {
                    let problem = format!(
                        "the {name} section names {} {label}, but there are {count}, numbered \
                         from 1; correct the number",
                        ["vertex", "edge"][dim]
                    );
                    return Err(self.text.malformed(selection.offset, problem));
                }
                let (cell_type, nodes) = match dim {
                    0 => (Vertex, [label as u32 - 1; 4]),
                    _ => self.edges[label as usize - 1],
                };
                let nodes = &nodes[..cell_type.node_count()];
                self.builder.add_element(label, cell_type, nodes, &[group]);
            }
        }
        Ok(self.builder)
    }
}
