//! The catalogue, in the form that tests generate their cases from.

use noiseloom::nodes::{self, FieldInfo, Input, KindInfo};
use noiseloom::{Type, Value};

#[derive(Clone)]
pub struct KindFacts {
    pub name: &'static str,
    pub fields: Vec<FieldFacts>,
    pub outputs: Vec<&'static str>,
}

#[derive(Clone)]
pub struct FieldFacts {
    pub name: &'static str,
    pub is_input: bool,
    pub takes: Option<Type>,
    pub default: Value,
    /// Every value of an option that has few, as a file spells it.
    pub choices: Vec<String>,
    pub slider: (f64, f64),
    pub range: (f64, f64),
}

pub fn catalogue() -> Vec<KindFacts> {
    let facts = |field: FieldInfo| FieldFacts {
        name: field.name(),
        is_input: field.takes_wire(),
        takes: field.value_type(),
        default: if let Input::Constant(value) = field.default() { value } else { Value::Number(0.0) },
        choices: match (field.name(), field.limits(), field.default()) {
            ("dims", [low, high], _) => (low as u8..=high as u8).map(|dims| dims.to_string()).collect(),
            (.., Input::Constant(Value::Flag(_))) => vec!["false".to_owned(), "true".to_owned()],
            _ => field.choices().iter().map(Value::to_string).collect(),
        },
        slider: field.slider().into(),
        range: field.limits().into(),
    };
    let kind = |kind: KindInfo| KindFacts {
        name: kind.name(),
        fields: kind.fields().map(facts).collect(),
        outputs: kind.outputs().map(|(name, _)| name).collect(),
    };
    nodes::catalogue().map(kind).collect()
}
