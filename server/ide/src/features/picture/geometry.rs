//! The measures that the figures of an SVG picture share.

/// A character of the 12 px monospaced text is at most this wide.
pub(super) const CELL: f64 = 7.5;
pub(super) const PADDING: f64 = 12.0;

#[derive(Clone, Copy, Default)]
pub(super) struct Rect {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

impl Rect {
    pub fn around([x, y]: [f64; 2], width: f64, height: f64) -> Self {
        Self {
            x: x - width / 2.0,
            y: y - height / 2.0,
            width,
            height,
        }
    }

    pub fn centre(self) -> [f64; 2] {
        [self.x + self.width / 2.0, self.y + self.height / 2.0]
    }
}
