//! The three means that every method works out.

#[derive(Clone, Copy, Default)]
pub(super) struct Means {
    pub(super) idle_slots: f64,
    pub(super) collisions: f64,
    pub(super) collided_frames: f64,
}

impl Means {
    pub(super) fn add_scaled(&mut self, other: Self, factor: f64) {
        self.idle_slots += factor * other.idle_slots;
        self.collisions += factor * other.collisions;
        self.collided_frames += factor * other.collided_frames;
    }

    pub(super) fn to_array(self) -> [f64; 3] {
        [self.idle_slots, self.collisions, self.collided_frames]
    }
}
