//! Tracks a pinned subject while its node is renamed, grouped or ungrouped, and when such an edit is undone.

use super::Subject;
use crate::Graph;
use crate::editor::model::{Edit, path_within};
use crate::graph::{Map, Node};
use crate::nodes::INPUT;
use crate::spelling::shorten;

/// Every name that the subject has had, oldest first. The old names find it again after an undo.
#[derive(Clone, PartialEq)]
pub struct PinnedSubject(Vec<Subject>);

/// Resolves a dotted path to the nodes along it, each with the group that it lies in.
fn walk<'a>(graph: &'a Graph, path: &str) -> Option<Vec<(Option<&'a str>, &'a Node)>> {
    let mut steps: Vec<(Option<&str>, &Node)> = Vec::new();
    for name in path.split('.') {
        let group = match steps.last() {
            Some((_, user)) => Some(user.group.as_deref()?),
            None => None,
        };
        let network = graph.network(group)?;
        steps.push((
            group,
            network.get(name).or_else(|| network.nodes().find(|it| shorten(&it.name) == name))?,
        ));
    }
    Some(steps)
}

/// Whether `name` may be that of a map of an output that is a material. Only the compiler can tell for sure.
fn is_map_of_material(name: &str, graph: &Graph) -> bool {
    Map::ALL.iter().any(|map| name.ends_with(map.name())) && graph.may_have_materials()
}

fn exists(subject: &Subject, graph: &Graph) -> bool {
    match subject {
        Subject::Output(name) => {
            graph.outputs().any(|output| name.as_deref().is_none_or(|name| name == output))
                || name.as_deref().is_some_and(|name| is_map_of_material(name, graph))
        }
        Subject::Node(path, _) => walk(graph, path).is_some(),
    }
}

/// Returns the subject's new name if `edit` changes it. The edit was applied in `group` of the graph `before`, and
/// `made` lists the nodes that it selected.
pub fn moved(
    subject: &Subject,
    before: &Graph,
    group: Option<&str>,
    edit: &Edit,
    made: &[String],
) -> Option<Subject> {
    let (path, mut output) = match (subject, edit) {
        (Subject::Output(Some(name)), Edit::RenameOutput { old, new }) if name == old && group.is_none() => {
            return Some(Subject::Output(Some(new.clone())));
        }
        (Subject::Output(_), _) => return None,
        (Subject::Node(path, output), _) => (path, *output),
    };
    let steps = walk(before, path)?;
    let at = steps.iter().position(|step| step.0 == group)?;
    let (node, mut names): (_, Vec<String>) =
        (steps[at].1, steps.iter().map(|step| step.1.name.clone()).collect());
    match edit {
        Edit::Rename { old, new } if *old == node.name => names[at].clone_from(new),
        Edit::Group(grouped) if grouped.contains(&node.name) => names.insert(at, made.first()?.clone()),
        Edit::Ungroup(user) if *user == node.name => {
            let inside = before.network(node.group.as_deref())?;
            if at + 1 == names.len() {
                let from = inside.outputs.values().nth(output)?;
                output = inside.get(&from.node)?.outputs(&before.groups).position(|it| it == from.output)?;
                names.push(from.node.clone());
            }
            names.remove(at);
            let index = inside.nodes().filter(|it| *it.kind != INPUT).position(|it| it.name == names[at])?;
            names[at].clone_from(made.get(index)?);
        }
        _ => return None,
    }
    let (last, users) = names.split_last()?;
    Some(Subject::Node(path_within(users, last), output))
}

impl PinnedSubject {
    pub fn new(subject: Subject) -> Self {
        Self(vec![subject])
    }

    /// The subject under the most recent of its names that exists in `graph`.
    pub fn subject(&self, graph: &Graph) -> Option<Subject> {
        self.0.iter().rfind(|subject| exists(subject, graph)).cloned()
    }

    pub fn follow(&mut self, before: &Graph, group: Option<&str>, edit: &Edit, made: &[String]) {
        self.0.extend(self.subject(before).and_then(|subject| moved(&subject, before, group, edit, made)));
    }
}
