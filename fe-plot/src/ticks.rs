//! Round numbers along a scale, and how numbers are written.

/// The marks of a scale, placed by their fraction of its length.
#[derive(Clone, Debug, Default)]
pub struct Ticks {
    pub major: Vec<(f64, String)>,
    pub minor: Vec<f64>,
    /// A factor and an offset that all labels share.
    pub note: String,
}

/// Whether the second end exceeds the first by more than rounding.
pub fn is_wide([low, high]: [f64; 2]) -> bool {
    high - low > (1e-13 * low.abs().max(high.abs())).max(1e-300)
}

/// How far a value lies from the first end to the second. Halves keep differences finite.
#[inline]
pub fn fraction(value: f64, [low, high]: [f64; 2]) -> f64 {
    (0.5 * value - 0.5 * low) / (0.5 * high - 0.5 * low)
}

impl Ticks {
    /// A single mark in the middle.
    pub fn single(value: f64) -> Self {
        Self {
            major: vec![(0.5, number(value, 6))],
            ..Self::default()
        }
    }

    /// About `count` marks at multiples of 1, 2 or 5 times a power of ten.
    pub fn linear(range @ [low, high]: [f64; 2], count: f64) -> Self {
        if !is_wide(range) {
            return Self::single(low);
        }
        let wanted = (0.5 * high - 0.5 * low) / (0.5 * count.max(2.5));
        let mut exponent = wanted.log10().floor() as i32;
        let step = match wanted / power(exponent) {
            ..1.5 => 1,
            1.5..3.2 => 2,
            3.2..7.0 => 5,
            _ => {
                exponent += 1;
                1
            }
        };
        // Marks are whole numbers of units, so that their labels are exact.
        let unit = power(exponent);
        let first = (low / unit / step as f64 - 1e-6).ceil() as i64 * step;
        let last = (high / unit / step as f64 + 1e-6).floor() as i64 * step;
        let offset = match first.abs().max(last.abs()) {
            ..200_000 => 0,
            _ => (first + 50).div_euclid(1000) * 1000,
        };
        let largest = (first - offset).abs().max((last - offset).abs()).max(1);
        let shared = match exponent + largest.ilog10() as i32 {
            -3..=4 => 0,
            leading => leading,
        };
        let mark = |units: i64| {
            let label = decimal(
                (units - offset) as f64 * power(exponent - shared),
                shared - exponent,
            );
            (fraction(units as f64 * unit, range), label)
        };
        let mut note = Vec::new();
        if shared != 0 {
            note.push(format!("×{}", power_of_ten(shared)));
        }
        if offset != 0 {
            let sign = if offset > 0 { '+' } else { '−' };
            let digits = offset.abs().ilog10() as usize - 1;
            note.push(format!(
                "{sign} {}",
                number(offset.abs() as f64 * unit, digits)
            ));
        }
        Self {
            major: (first..=last).step_by(step as usize).map(mark).collect(),
            minor: Vec::new(),
            note: note.join(" "),
        }
    }

    /// Marks on a logarithmic scale, whose ends are given as decimal logarithms.
    pub fn logarithmic(range @ [low, high]: [f64; 2], count: f64) -> Self {
        if high - low < 0.8 {
            let ends = range.map(|end| 10_f64.powf(end).min(f64::MAX));
            let mut ticks = Self::linear(ends, count);
            for (at, _) in &mut ticks.major {
                *at = fraction((ends[0] + *at * (ends[1] - ends[0])).log10(), range);
            }
            return ticks;
        }
        let stride = ((high - low) / (1.5 * count.max(2.0))).ceil() as i32;
        let mut ticks = Self::default();
        for decade in low.floor() as i32..=high.ceil() as i32 {
            for digit in 1..if high - low < 9.0 { 10 } else { 2 } {
                let at = fraction(f64::from(decade) + f64::from(digit).log10(), range);
                if !(-1e-9..=1.0 + 1e-9).contains(&at) {
                    continue;
                }
                if high - low < 2.0 && [1, 2, 5].contains(&digit) {
                    ticks
                        .major
                        .push((at, number(f64::from(digit) * power(decade), 1)));
                } else if digit == 1 && decade % stride == 0 {
                    ticks.major.push((at, power_of_ten(decade)));
                } else if stride <= 5 {
                    ticks.minor.push(at);
                }
            }
        }
        ticks
    }
}

fn power(exponent: i32) -> f64 {
    10_f64.powf(exponent.into())
}

fn decimal(value: f64, places: i32) -> String {
    format!("{value:.*}", places.max(0) as usize).replace('-', "−")
}

fn power_of_ten(exponent: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |c: char| c.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    format!(
        "10{}",
        exponent.to_string().chars().map(raise).collect::<String>()
    )
}

/// A finite number to at most so many significant digits.
pub fn number(value: f64, digits: usize) -> String {
    if value == 0.0 {
        return "0".to_owned();
    }
    let trim = |text: &str| match text.contains('.') {
        true => text
            .trim_end_matches('0')
            .trim_end_matches('.')
            .replace('-', "−"),
        false => text.replace('-', "−"),
    };
    let text = format!("{value:.*e}", digits - 1);
    let (mantissa, exponent) = text.split_once('e').expect("the number is finite");
    match exponent.parse().expect("an exponent is an integer") {
        exponent @ -3..=4 => trim(&decimal(value, digits as i32 - 1 - exponent)),
        exponent => format!("{}×{}", trim(mantissa), power_of_ten(exponent)),
    }
}
