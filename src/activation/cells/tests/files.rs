//! Writes small CellML files from a short notation.

use std::path::Path;

use super::*;
use crate::activation::cells::cellml::Model;

/// MathML from prefix notation, such as `(eq (rate y) (times -2 y))`. Time is `t`.
pub fn math(formula: &str) -> String {
    let spaced = formula.replace('(', " ( ").replace(')', " ) ");
    let mut words = spaced.split_whitespace();
    let (mut xml, mut open) = (String::new(), Vec::new());
    while let Some(word) = words.next() {
        xml += &match word {
            "(" => {
                let (name, inside) = match words.next().unwrap() {
                    name @ ("piecewise" | "piece" | "otherwise" | "degree" | "logbase"
                    | "semantics") => (name, String::new()),
                    "rate" => ("apply", "<diff/><bvar><ci>t</ci></bvar>".into()),
                    operator => ("apply", format!("<{operator}/>")),
                };
                open.push(name);
                format!("<{name}>{inside}")
            }
            ")" => format!("</{}>", open.pop().unwrap()),
            _ if word.starts_with('<') => word.replace('~', " "),
            _ if word.parse::<f64>().is_ok() => format!("<cn>{word}</cn>"),
            _ => format!("<ci>{word}</ci>"),
        };
    }
    format!("<math xmlns='http://www.w3.org/1998/Math/MathML'>{xml}</math>\n")
}

/// Each variable is `name:units` or `name:units:initial`.
pub fn component(name: &str, variables: &str, equations: &str) -> String {
    let mut xml = format!("<component name='{name}'>\n");
    for variable in variables.split_whitespace() {
        let attributes = ["name", "units", "initial_value"].iter();
        let attributes = attributes.zip(variable.split(':'));
        let attributes: String = attributes.map(|(k, v)| format!(" {k}='{v}'")).collect();
        xml += &format!("<variable{attributes}/>\n");
    }
    xml + &math(equations) + "</component>\n"
}

/// Each pair is `first=second`.
pub fn connection(version: &str, first: &str, second: &str, pairs: &str) -> String {
    let ends = format!("component_1='{first}' component_2='{second}'");
    let mut xml = match version {
        "2.0" => format!("<connection {ends}>"),
        _ => format!("<connection><map_components {ends}/>"),
    };
    for (a, b) in pairs.split(' ').filter_map(|pair| pair.split_once('=')) {
        xml += &format!("<map_variables variable_1='{a}' variable_2='{b}'/>");
    }
    xml + "</connection>\n"
}

/// The body starts on line 2.
pub fn model(version: &str, body: &str) -> String {
    format!(
        "<model name='test' xmlns='http://www.cellml.org/cellml/{version}#'>\
         <units name='ms'><unit prefix='milli' units='second'/></units>\
         <units name='mV'><unit prefix='-3' units='volt'/></units>\
         <units name='one'><unit units='dimensionless'/></units>\
         <units name='M'><unit units='mole'/><unit units='litre' exponent='-1'/></units>\
         <units name='nM'><unit units='M' multiplier='1e-9'/></units>\n{body}</model>"
    )
}

/// A model of one component, which has `t` in ms.
pub fn simple(variables: &str, equations: &str) -> String {
    let variables = format!("t:ms {variables}");
    model("2.0", &component("cell", &variables, equations))
}

pub fn load_with(text: &str, roles: &Roles, spec: &CellSpec) -> Result<Model, CellError> {
    Model::new(Path::new("cell.cellml"), text, roles, spec)
}

pub fn load(text: &str) -> Result<Model, CellError> {
    load_with(text, &Roles::default(), &CellSpec::new(EPI))
}

/// The state after `steps` steps of `dt`.
pub fn after(model: &Model, steps: usize, dt: f64, stimulus: f64) -> CellState {
    let stepper = model.undivided_stepper(dt);
    let mut cell = crate::activation::cells::single::Cell::new(model.initial());
    for _ in 0..steps {
        cell.step(&*stepper, stimulus);
    }
    cell.state()
}

/// A leaky membrane in volts and seconds with a time constant of 10 ms, a gate in millivolts
/// and milliseconds, calcium that decays in nM and is read in M, and a stimulus of its own.
pub fn leaky(version: &str) -> String {
    let membrane = component(
        "membrane",
        "t:second V:volt:E E:volt:-0.08 C:farad:2e-10 g:siemens:2e-8 I_stim:ampere q:coulomb:0",
        "(eq (rate V) (divide (minus I_stim (times g (minus V E))) C)) (eq (rate q) I_stim)
         (eq I_stim (piecewise (piece 1e-8 (lt t 0.001)) (otherwise 0)))",
    );
    let gate = component(
        "gate",
        "t:ms u:mV y:one:0 c:nM:500",
        "(eq (rate y) (divide (minus (exp (divide u 80)) y) 0.01)) (eq (rate c) (divide c -20))",
    );
    let reader = component("reader", "total:M Ca_i:M", "(eq Ca_i (times 0.5 total))");
    let hierarchy = "<component_ref component='membrane'><component_ref component='gate'/>\
                     </component_ref>";
    let hierarchy = match version {
        "2.0" => format!("<encapsulation>{hierarchy}</encapsulation>"),
        _ => format!("<group><relationship_ref relationship='encapsulation'/>{hierarchy}</group>"),
    };
    let connections = connection(version, "membrane", "gate", "t=t V=u")
        + &connection(version, "reader", "gate", "total=c");
    model(
        version,
        &[membrane, gate, reader, hierarchy, connections].concat(),
    )
}
