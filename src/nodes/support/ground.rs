//! Whether a node is sampled on a plane, on a curved surface, or on both.

/// The surfaces on which downstream nodes sample a node.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ground {
    /// Whether any of its samples lie on a plane.
    pub may_be_flat: bool,
    /// Whether any lie on a sphere or a cylinder, as in a cube map or upstream of a Project.
    pub may_be_curved: bool,
}

impl Ground {
    pub fn of(is_curved: bool) -> Self {
        Self { may_be_flat: !is_curved, may_be_curved: is_curved }
    }

    pub fn or(self, other: Self) -> Self {
        Self {
            may_be_flat: self.may_be_flat || other.may_be_flat,
            may_be_curved: self.may_be_curved || other.may_be_curved,
        }
    }
}
