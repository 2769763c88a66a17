//! The MathML that CellML allows, read into graphs.

use std::collections::HashMap;
use std::f64::consts::{E, PI};

use super::xml::{Checked, Element, children, optional, place, real, refuse, tag};
use crate::expression::graph::{Graph, Id, Input, ONE, Op, ZERO};

const DEEPEST: usize = 100;

pub struct Equation {
    /// The variable or the derivative that it defines.
    pub subject: Input,
    pub graph: Graph,
    pub value: Id,
    pub at: usize,
}

/// Reads the equations of one component.
pub struct Reader<'a> {
    pub variables: &'a HashMap<&'a str, usize>,
    /// Each variable that is differentiated, with the variable of integration.
    pub derivatives: &'a mut Vec<(usize, usize)>,
}

impl Reader<'_> {
    pub fn equation(&mut self, element: Element) -> Checked<Equation> {
        let (element, at) = (unwrapped(element), place(element));
        let parts: Vec<Element> = children(element).map(unwrapped).collect();
        let (left, right) = match parts[..] {
            [eq, left, right] if tag(element) == "apply" && tag(eq) == "eq" => (left, right),
            _ => return refuse(at, "this is not an equation with two sides"),
        };
        let (subject, formula) = if let Some(subject) = self.reference(left)? {
            (subject, right)
        } else if let Some(subject) = self.reference(right)? {
            (subject, left)
        } else {
            let message = "implicit equations are not supported; rearrange this one so that a \
                           variable or a derivative stands alone on the left";
            return refuse(at, message);
        };
        let mut graph = Graph::new();
        let value = self.expression(formula, &mut graph, 0)?;
        Ok(Equation {
            subject,
            graph,
            value,
            at,
        })
    }

    /// The variable or the derivative that `element` is, if it is one.
    fn reference(&mut self, element: Element) -> Checked<Option<Input>> {
        if tag(element) == "ci" {
            return Ok(Some(Input::Variable(self.variable(element)?)));
        }
        let parts: Vec<Element> = children(element).collect();
        if tag(element) != "apply" || parts.first().is_none_or(|&first| tag(first) != "diff") {
            return Ok(None);
        }
        let first_order = |degree: Element| {
            let number = children(degree).next().filter(|&cn| tag(cn) == "cn");
            number.is_some_and(|cn| real(&text(cn)) == Some(1.0))
        };
        let mut degrees = element.descendants().filter(|&e| tag(e) == "degree");
        if !degrees.all(first_order) {
            let message = "derivatives of higher order are not supported; add a state for each";
            return refuse(place(element), message);
        }
        let ci = |parent| children(parent).find(|&child| tag(child) == "ci");
        let bound = parts.iter().find(|&&part| tag(part) == "bvar");
        let (Some(state), Some(time)) = (ci(element), bound.and_then(|&bvar| ci(bvar))) else {
            let message = "a derivative needs one variable, and another in its <bvar>";
            return refuse(place(element), message);
        };
        let (state, time) = (self.variable(state)?, self.variable(time)?);
        self.derivatives.push((state, time));
        Ok(Some(Input::Derivative(self.derivatives.len() - 1)))
    }

    fn variable(&self, ci: Element) -> Checked<usize> {
        let name = text(ci);
        match self.variables.get(name.as_str()) {
            Some(&index) => Ok(index),
            None => refuse(
                place(ci),
                format!("this component declares no variable `{name}`"),
            ),
        }
    }

    fn expression(&mut self, element: Element, graph: &mut Graph, depth: usize) -> Checked<Id> {
        let element = unwrapped(element);
        if depth > DEEPEST {
            let message = format!("this formula nests more than {DEEPEST} deep; split it up");
            return refuse(place(element), message);
        }
        if let Some(input) = self.reference(element)? {
            return Ok(graph.input(input));
        }
        let value = match tag(element) {
            "apply" => return self.application(element, graph, depth + 1),
            "piecewise" => return self.piecewise(element, graph, depth + 1),
            "cn" => number(element)?,
            "pi" => PI,
            "exponentiale" => E,
            "true" => 1.0,
            "false" => 0.0,
            "infinity" => f64::INFINITY,
            "notanumber" => f64::NAN,
            _ => return unsupported(element),
        };
        Ok(graph.number(value))
    }

    fn piecewise(&mut self, element: Element, graph: &mut Graph, depth: usize) -> Checked<Id> {
        let mut pieces = Vec::new();
        let mut result = graph.number(f64::NAN);
        for piece in children(element) {
            let mut parts = Vec::new();
            for part in children(piece) {
                parts.push(self.expression(part, graph, depth)?);
            }
            match (tag(piece), &parts[..]) {
                ("piece", &[value, condition]) => pieces.push((condition, value)),
                ("otherwise", &[value]) => result = value,
                _ => {
                    let message = "a <piece> needs a value and a condition, <otherwise> a value";
                    return refuse(place(piece), message);
                }
            }
        }
        for (condition, value) in pieces.into_iter().rev() {
            result = graph.apply(Op::Select, [condition, value, result]);
        }
        Ok(result)
    }

    fn application(&mut self, element: Element, graph: &mut Graph, depth: usize) -> Checked<Id> {
        let mut parts = children(element);
        let Some(operator) = parts.next() else {
            return refuse(place(element), "this <apply> is empty");
        };
        let (mut operands, mut qualifier) = (Vec::new(), None);
        for part in parts {
            match (tag(operator), tag(part), children(part).next()) {
                ("root", "degree", Some(inner)) | ("log", "logbase", Some(inner)) => {
                    qualifier = Some(self.expression(inner, graph, depth)?);
                }
                (_, "bvar", _) => return unsupported(operator),
                _ => operands.push(self.expression(part, graph, depth)?),
            }
        }
        let name = tag(operator);
        if let Some(id) = operation(graph, name, &operands, qualifier) {
            return Ok(id);
        }
        let takes = |count| operation(&mut Graph::new(), name, &[ONE; 2][..count], None).is_some();
        if !takes(1) && !takes(2) {
            return unsupported(operator);
        }
        let message = format!("<{name}> cannot take {} operands", operands.len());
        refuse(place(operator), message)
    }
}

fn operation(g: &mut Graph, name: &str, operands: &[Id], qualifier: Option<Id>) -> Option<Id> {
    let fold = |g: &mut Graph, combine: &dyn Fn(&mut Graph, Id, Id) -> Id| {
        operands.iter().copied().reduce(|x, y| combine(g, x, y))
    };
    Some(match (name, operands) {
        ("plus", _) => fold(g, &Graph::add)?,
        ("times", _) => fold(g, &Graph::mul)?,
        ("and", _) => fold(g, &|g, x, y| g.binary(Op::And, x, y))?,
        ("or", _) => fold(g, &|g, x, y| g.binary(Op::Or, x, y))?,
        ("xor", _) => fold(g, &|g, x, y| {
            let (x, y) = (not(g, x), not(g, y));
            let same = g.binary(Op::Equal, x, y);
            not(g, same)
        })?,
        ("max", _) => fold(g, &|g, x, y| g.binary(Op::Max, x, y))?,
        ("min", _) => fold(g, &|g, x, y| {
            let (x, y) = (g.scaled(x, -1.0), g.scaled(y, -1.0));
            let larger = g.binary(Op::Max, x, y);
            g.scaled(larger, -1.0)
        })?,
        ("eq" | "lt" | "leq" | "gt" | "geq", [_, _, ..]) => {
            let links = operands.windows(2).map(|pair| match name {
                "eq" => g.binary(Op::Equal, pair[0], pair[1]),
                "lt" => g.binary(Op::Less, pair[0], pair[1]),
                "leq" => g.binary(Op::AtMost, pair[0], pair[1]),
                "gt" => g.binary(Op::Less, pair[1], pair[0]),
                _ => g.binary(Op::AtMost, pair[1], pair[0]),
            });
            let links: Vec<Id> = links.collect();
            operation(g, "and", &links, None)?
        }
        ("neq", &[x, y]) => {
            let same = g.binary(Op::Equal, x, y);
            not(g, same)
        }
        ("minus", &[x, y]) => {
            let negative = g.scaled(y, -1.0);
            g.add(x, negative)
        }
        ("divide", &[x, y]) => g.div(x, y),
        ("power", &[x, y]) => g.binary(Op::Pow, x, y),
        ("rem", &[x, y]) => g.binary(Op::Rem, x, y),
        ("root", &[x]) => root(g, x, qualifier),
        ("log", &[x]) => {
            let base = qualifier.unwrap_or_else(|| g.number(10.0));
            let (above, below) = (g.unary(Op::Ln, x), g.unary(Op::Ln, base));
            g.div(above, below)
        }
        (_, &[x]) => function(g, name, x)?,
        _ => return None,
    })
}

fn root(g: &mut Graph, x: Id, degree: Option<Id>) -> Id {
    let degree = degree.unwrap_or_else(|| g.number(2.0));
    let exponent = g.div(ONE, degree);
    if g.constant(degree).is_none_or(|n| n % 2.0 != 1.0) {
        return g.binary(Op::Pow, x, exponent);
    }
    // An odd root of a negative number is real.
    let size = g.unary(Op::Abs, x);
    let root = g.binary(Op::Pow, size, exponent);
    let (is_negative, negative) = (g.binary(Op::Less, x, ZERO), g.scaled(root, -1.0));
    g.apply(Op::Select, [is_negative, negative, root])
}

fn function(g: &mut Graph, name: &str, x: Id) -> Option<Id> {
    // Each function with its inverse, and the name of its reciprocal.
    const TRIGONOMETRIC: [(&str, Op, Op, &str); 6] = [
        ("sin", Op::Sin, Op::Asin, "csc"),
        ("cos", Op::Cos, Op::Acos, "sec"),
        ("tan", Op::Tan, Op::Atan, "cot"),
        ("sinh", Op::Sinh, Op::Asinh, "csch"),
        ("cosh", Op::Cosh, Op::Acosh, "sech"),
        ("tanh", Op::Tanh, Op::Atanh, "coth"),
    ];
    Some(match name {
        "minus" => g.scaled(x, -1.0),
        "not" => not(g, x),
        "exp" => g.unary(Op::Exp, x),
        "ln" => g.unary(Op::Ln, x),
        "abs" => g.unary(Op::Abs, x),
        "factorial" => g.unary(Op::Factorial, x),
        "floor" => g.unary(Op::Floor, x),
        "ceiling" => {
            let negative = g.scaled(x, -1.0);
            let floor = g.unary(Op::Floor, negative);
            g.scaled(floor, -1.0)
        }
        _ => {
            let base = name.strip_prefix("arc").unwrap_or(name);
            let mut known = TRIGONOMETRIC.into_iter();
            let (plain, forward, inverse, _) = known.find(|f| f.0 == base || f.3 == base)?;
            match (base == name, base == plain) {
                (true, true) => g.unary(forward, x),
                (false, true) => g.unary(inverse, x),
                (true, false) => {
                    let value = g.unary(forward, x);
                    g.div(ONE, value)
                }
                (false, false) => {
                    let reciprocal = g.div(ONE, x);
                    g.unary(inverse, reciprocal)
                }
            }
        }
    })
}

fn not(graph: &mut Graph, x: Id) -> Id {
    graph.binary(Op::Equal, x, ZERO)
}

fn number(cn: Element) -> Checked<f64> {
    let written = text(cn);
    let parts: Vec<&str> = written.split_whitespace().collect();
    let base = optional(cn, "base").unwrap_or("10");
    let value = match (optional(cn, "type").unwrap_or("real"), &parts[..]) {
        ("real" | "integer", [digits]) if base != "10" => {
            let base = base.parse().ok().filter(|base| (2..=36).contains(base));
            let whole = base.and_then(|base| i64::from_str_radix(digits, base).ok());
            whole.map(|whole| whole as f64)
        }
        _ if base != "10" => None,
        ("real" | "integer" | "double", [value]) => real(value),
        ("e-notation", [mantissa, exponent]) => real(&format!("{mantissa}e{exponent}")),
        ("rational", [above, below]) => real(above).zip(real(below)).map(|(a, b)| a / b),
        _ => None,
    };
    match value {
        Some(value) => Ok(value),
        None => refuse(place(cn), format!("cannot read `{written}` as a number")),
    }
}

/// The text of an element, with a space for each <sep/>.
fn text(element: Element) -> String {
    let pieces = element.children().filter(Element::is_text);
    let pieces: Vec<&str> = pieces.filter_map(|piece| piece.text()).collect();
    pieces.join(" ").trim().to_owned()
}

/// The content of an element, without its annotations.
fn unwrapped(mut element: Element) -> Element {
    while let ("semantics", Some(content)) = (tag(element), children(element).next()) {
        element = content;
    }
    element
}

fn unsupported<T>(element: Element) -> Checked<T> {
    let message = format!("<{}> is not in the MathML of CellML", tag(element));
    refuse(place(element), message)
}
