//! A Delaunay triangulation of a rectangle that grows one point at a time. Its points are whole numbers, so every test is exact.

use smallvec::SmallVec;

pub type Point = [i32; 2];

/// The twin of an edge on the border.
const NONE: u32 = u32::MAX;

/// Edge `e` belongs to triangle `e / 3`, and runs from its corner `e` to the next one.
pub struct Triangulation {
    pub points: Vec<Point>,
    pub corners: Vec<u32>,
    /// For each edge, the same edge in the neighbouring triangle.
    twins: Vec<u32>,
    /// The triangles that have been made or changed, some more than once. The caller empties it.
    pub changed: Vec<usize>,
}

/// Twice the signed area of a triangle. It is positive for those of a triangulation.
pub fn area(a: Point, b: Point, c: Point) -> i64 {
    i64::from(b[0] - a[0]) * i64::from(c[1] - a[1]) - i64::from(b[1] - a[1]) * i64::from(c[0] - a[0])
}

fn is_in_circle(triangle: [Point; 3], point: Point) -> bool {
    let lifted = |at: usize| {
        let [x, y] = [0, 1].map(|axis| i64::from(triangle[at][axis] - point[axis]));
        i128::from(x * x + y * y) * i128::from(area(point, triangle[(at + 1) % 3], triangle[(at + 2) % 3]))
    };
    lifted(0) + lifted(1) + lifted(2) > 0
}

fn next(edge: usize) -> usize {
    if edge % 3 == 2 { edge - 2 } else { edge + 1 }
}

impl Triangulation {
    /// Two triangles, from (0, 0) to this corner.
    pub fn new([right, bottom]: Point) -> Self {
        Self {
            points: vec![[0, 0], [right, 0], [right, bottom], [0, bottom]],
            corners: vec![0, 1, 2, 2, 3, 0],
            twins: vec![NONE, NONE, 5, NONE, NONE, 2],
            changed: vec![0, 1],
        }
    }

    fn start(&self, edge: usize) -> Point {
        self.points[self.corners[edge] as usize]
    }

    pub fn triangle(&self, triangle: usize) -> [Point; 3] {
        [0, 1, 2].map(|corner| self.start(3 * triangle + corner))
    }

    /// Walks from a triangle to one that holds a point of the rectangle.
    pub fn find(&self, mut triangle: usize, point: Point) -> usize {
        let faces_away = |edge: &usize| area(self.start(*edge), self.start(next(*edge)), point) < 0;
        while let Some(edge) = (3 * triangle..3 * triangle + 3).find(faces_away) {
            triangle = self.twins[edge] as usize / 3;
        }
        triangle
    }

    fn join(&mut self, edge: usize, twin: u32) {
        self.twins[edge] = twin;
        if twin != NONE {
            self.twins[twin as usize] = edge as u32;
        }
    }

    /// Makes `triangle` of the edge from `a` to `b` and the newest point. That edge is its first.
    fn set(&mut self, triangle: usize, (a, b, twin): (u32, u32, u32)) {
        let length = self.corners.len().max(3 * triangle + 3);
        self.corners.resize(length, 0);
        self.twins.resize(length, NONE);
        self.corners[3 * triangle..][..3].copy_from_slice(&[a, b, self.points.len() as u32 - 1]);
        self.join(3 * triangle, twin);
        self.changed.push(triangle);
    }

    fn edge(&self, edge: usize) -> (u32, u32, u32) {
        (self.corners[edge], self.corners[next(edge)], self.twins[edge])
    }

    /// Adds a point that lies in `triangle` or on its edge, and is not one of its corners.
    pub fn insert(&mut self, triangle: usize, point: Point) {
        self.points.push(point);
        // A point on an inner edge makes a triangle with no area, which the first flip removes. On the border none is made.
        let edges = [0, 1, 2].map(|at| self.edge(3 * triangle + at)).map(|edge @ (a, b, twin)| {
            (twin != NONE || area(self.points[a as usize], self.points[b as usize], point) > 0)
                .then_some(edge)
        });
        let mut free = std::iter::once(triangle).chain(self.corners.len() / 3..);
        let fan = edges.map(|edge| {
            let (edge, triangle) = (edge?, free.next()?);
            self.set(triangle, edge);
            Some(triangle)
        });
        for (at, own) in fan.iter().enumerate() {
            match (own, fan[(at + 1) % 3]) {
                (Some(own), after) => {
                    self.join(3 * own + 1, after.map_or(NONE, |after| 3 * after as u32 + 2))
                }
                (None, Some(after)) => self.join(3 * after + 2, NONE),
                (None, None) => {}
            }
        }
        let mut unchecked: SmallVec<[usize; 16]> = fan.into_iter().flatten().collect();
        while let Some(own) = unchecked.pop() {
            let twin = self.twins[3 * own];
            if twin != NONE && is_in_circle(self.triangle(twin as usize / 3), point) {
                self.flip(own, twin as usize);
                unchecked.extend([own, twin as usize / 3]);
            }
        }
    }

    /// Replaces the first edge of `own`, whose twin is given, with one from the newest point to the neighbour's far corner.
    fn flip(&mut self, own: usize, twin: usize) {
        let (other, [first, second]) = (twin / 3, [next(twin), next(next(twin))].map(|edge| self.edge(edge)));
        let after = self.twins[3 * own + 1];
        self.set(own, first);
        self.set(other, second);
        self.join(3 * other + 1, after);
        self.join(3 * own + 1, 3 * other as u32 + 2);
    }
}
