//! Pixels, and the PNG format.

use std::fmt;
use std::io::Write;

use base64::{Engine, engine::general_purpose::STANDARD};
use flate2::{Compression, Crc, write::ZlibEncoder};

use crate::colour::Colour;

/// The pixels of a picture.
#[derive(Clone, PartialEq, Eq)]
pub struct Image {
    size: [usize; 2],
    pub(crate) pixels: Vec<Colour>,
}

impl Image {
    /// A transparent image.
    pub(crate) fn blank(size: [usize; 2]) -> Self {
        Self {
            size,
            pixels: vec![[255, 255, 255, 0]; size[0] * size[1]],
        }
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.size[0]
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.size[1]
    }

    /// Red, green, blue and opacity of each pixel, row by row from the top.
    pub fn pixels(&self) -> &[[u8; 4]] {
        &self.pixels
    }

    /// The content of a PNG file.
    pub fn to_png(&self) -> Vec<u8> {
        const FILTER_UP: u8 = 2;
        const IN_MEMORY: &str = "writing to memory does not fail";
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
        let mut line = vec![FILTER_UP; 1 + 4 * self.width()];
        let mut above = &vec![0; 4 * self.width()][..];
        for row in self.pixels.as_flattened().chunks_exact(4 * self.width()) {
            for k in 0..row.len() {
                line[1 + k] = row[k].wrapping_sub(above[k]);
            }
            encoder.write_all(&line).expect(IN_MEMORY);
            above = row;
        }
        let mut header = self.size.map(|side| (side as u32).to_be_bytes()).concat();
        // Eight bits for each of four channels, deflated, filtered by row, not interlaced.
        header.extend([8, 6, 0, 0, 0]);
        let data = encoder.finish().expect(IN_MEMORY);

        let mut file = b"\x89PNG\r\n\x1a\n".to_vec();
        for (name, content) in [(b"IHDR", header), (b"IDAT", data), (b"IEND", Vec::new())] {
            let mut crc = Crc::new();
            crc.update(name);
            crc.update(&content);
            file.extend((content.len() as u32).to_be_bytes());
            file.extend(name);
            file.extend(content);
            file.extend(crc.sum().to_be_bytes());
        }
        file
    }

    pub(crate) fn to_base64(&self) -> String {
        STANDARD.encode(self.to_png())
    }
}

impl fmt::Debug for Image {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Image({} × {})", self.width(), self.height())
    }
}
