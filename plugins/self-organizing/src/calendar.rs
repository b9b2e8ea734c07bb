//! Converts between a tree's age and its cycles of growth.
//!
//! The paper's tree grows as fast in each cycle as in the last, but a real one slows down. So a
//! cycle is a year only until the slowing age. Later ones take ever longer, and the tree never has
//! more than twice as many cycles as it had at that age.

#[derive(Clone, Copy)]
pub struct Calendar {
    /// In years.
    pub slowing_age: f32,
}

impl Calendar {
    /// The cycles that a tree of this `age` has grown, with the share of the last one.
    pub fn cycles_at(self, age: f32) -> f32 {
        if age <= self.slowing_age {
            return age;
        }
        self.slowing_age * (2.0 - self.slowing_age / age)
    }

    /// The inverse of [`Calendar::cycles_at`].
    pub fn age_after(self, cycles: f32) -> f32 {
        if cycles <= self.slowing_age {
            return cycles;
        }
        self.slowing_age / (2.0 - cycles / self.slowing_age)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cycle_is_a_year_until_the_slowing_age_and_then_takes_longer() {
        let calendar = Calendar { slowing_age: 40.0 };
        for (age, cycles) in [(0.0, 0.0), (12.5, 12.5), (40.0, 40.0), (80.0, 60.0)] {
            assert_eq!(calendar.cycles_at(age), cycles);
            assert_eq!(calendar.age_after(cycles), age);
        }
    }
}
