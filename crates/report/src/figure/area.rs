//! Rectangles on a figure, in points from its top left corner.

pub(super) type Place = (f64, f64);

#[derive(Clone, Copy)]
pub(super) struct Area {
    pub(super) left: f64,
    pub(super) top: f64,
    pub(super) right: f64,
    pub(super) bottom: f64,
}

impl Area {
    pub(super) fn between(one: Place, other: Place) -> Self {
        Self {
            left: one.0.min(other.0),
            top: one.1.min(other.1),
            right: one.0.max(other.0),
            bottom: one.1.max(other.1),
        }
    }

    pub(super) fn width(self) -> f64 {
        self.right - self.left
    }

    pub(super) fn height(self) -> f64 {
        self.bottom - self.top
    }

    pub(super) fn middle(self) -> Place {
        (
            self.left.midpoint(self.right),
            self.top.midpoint(self.bottom),
        )
    }

    pub(super) fn corners(self) -> [Place; 4] {
        [
            (self.left, self.top),
            (self.right, self.top),
            (self.right, self.bottom),
            (self.left, self.bottom),
        ]
    }

    /// The pieces of `path` that lie inside. SVG's own clipping needs names, which would clash when
    /// a page holds several figures. A place that is not finite breaks the path.
    pub(super) fn clip(self, path: &[Place]) -> Vec<Vec<Place>> {
        let mut pieces: Vec<Vec<Place>> = Vec::new();
        let segments = path.windows(2);
        for [from, to] in segments.filter_map(|ends| self.clip_segment(ends[0], ends[1])) {
            match pieces.last_mut() {
                Some(piece) if piece.last() == Some(&from) => piece.push(to),
                _ => pieces.push(vec![from, to]),
            }
        }
        pieces
    }

    /// By the method of Liang and Barsky.
    fn clip_segment(self, from: Place, to: Place) -> Option<[Place; 2]> {
        /// Keeps a line that runs along an edge.
        const SLACK: f64 = 1e-6;
        let (across, down) = (to.0 - from.0, to.1 - from.1);
        if !(across.is_finite() && down.is_finite()) {
            return None;
        }
        let (mut enters, mut leaves) = (0.0_f64, 1.0_f64);
        for (outwards, room) in [
            (-across, from.0 - self.left + SLACK),
            (across, self.right - from.0 + SLACK),
            (-down, from.1 - self.top + SLACK),
            (down, self.bottom - from.1 + SLACK),
        ] {
            if outwards > 0.0 {
                leaves = leaves.min(room / outwards);
            } else if outwards < 0.0 {
                enters = enters.max(room / outwards);
            } else if room < 0.0 {
                return None;
            }
        }
        let at = |along: f64| match along {
            1.0 => to,
            _ => (from.0 + along * across, from.1 + along * down),
        };
        (enters < leaves).then(|| [at(enters), at(leaves)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_that_leaves_and_returns_gives_two_pieces() {
        let square = Area::between((0.0, 0.0), (10.0, 10.0));
        let path = [
            (0.0, 0.0),
            (2.0, 0.0),
            (4.0, 20.0),
            (6.0, 0.0),
            (7.0, f64::NAN),
        ];
        let whole =
            |piece: &Vec<Place>| Vec::from_iter(piece.iter().map(|(x, y)| (x.round(), y.round())));
        assert_eq!(
            Vec::from_iter(square.clip(&path).iter().map(whole)),
            [
                vec![(0.0, 0.0), (2.0, 0.0), (3.0, 10.0)],
                vec![(5.0, 10.0), (6.0, 0.0)]
            ]
        );
    }
}
