//! The values that can be stored with a mesh.

use num_complex::Complex64;

/// A value that can be attached to a mesh and saved with it. It is stored as text.
///
/// Integers, floats, complex numbers, `bool`, `char` and `String` have this trait, and so do arrays
/// and vectors of any type that has it. For a type of your own any text will do, JSON for instance.
///
/// ```
/// use fe_core::mesh::MarkerValue;
///
/// enum Wall { Slip, Moving(f64) }
///
/// impl MarkerValue for Wall {
///     fn to_text(&self) -> String {
///         match self {
///             Wall::Slip => "slip".into(),
///             Wall::Moving(speed) => speed.to_text(),
///         }
///     }
///     fn from_text(text: &str) -> Option<Self> {
///         if text == "slip" { Some(Wall::Slip) } else { f64::from_text(text).map(Wall::Moving) }
///     }
/// }
/// ```
pub trait MarkerValue: Sized {
    /// The text from which [`from_text`](Self::from_text) gives the value back.
    fn to_text(&self) -> String;

    /// The value that the text stands for, if it is one of this type.
    fn from_text(text: &str) -> Option<Self>;
}

macro_rules! parsed {
    ($format:literal: $($type:ty),*) => {$(
        impl MarkerValue for $type {
            fn to_text(&self) -> String {
                format!($format, self)
            }

            fn from_text(text: &str) -> Option<Self> {
                text.parse().ok()
            }
        }
    )*};
}
parsed!("{}": i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize, bool, char, String);
// The shortest digits that give the same float, with an exponent where that is shorter.
parsed!("{:?}": f32, f64);

/// Each item ends in a semicolon. Semicolons and backslashes in an item follow a backslash.
fn join<T: MarkerValue>(items: &[T]) -> String {
    let escaped = |item: &T| item.to_text().replace('\\', r"\\").replace(';', r"\;") + ";";
    items.iter().map(escaped).collect()
}

impl<T: MarkerValue> MarkerValue for Vec<T> {
    fn to_text(&self) -> String {
        join(self)
    }

    fn from_text(text: &str) -> Option<Self> {
        let (mut items, mut item, mut chars) = (Vec::new(), String::new(), text.chars());
        while let Some(c) = chars.next() {
            match c {
                ';' => items.push(T::from_text(&std::mem::take(&mut item))?),
                '\\' => item.push(chars.next()?),
                _ => item.push(c),
            }
        }
        item.is_empty().then_some(items)
    }
}

impl<T: MarkerValue, const N: usize> MarkerValue for [T; N] {
    fn to_text(&self) -> String {
        join(self)
    }

    fn from_text(text: &str) -> Option<Self> {
        Vec::from_text(text)?.try_into().ok()
    }
}

impl MarkerValue for Complex64 {
    fn to_text(&self) -> String {
        join(&[self.re, self.im])
    }

    fn from_text(text: &str) -> Option<Self> {
        <[f64; 2]>::from_text(text).map(|[re, im]| Self::new(re, im))
    }
}
