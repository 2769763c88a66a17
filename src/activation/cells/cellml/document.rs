//! A CellML file, read into variables and equations.
//!
//! Connected variables are one quantity. Encapsulation and interfaces only restrict which
//! connections are legal, so they need no reading.

use std::collections::HashMap;

use super::graph::{Graph, Input};
use super::mathml::{Equation, Reader};
use super::units::{Unit, Units};
use super::xml::{Checked, Element, children, named, optional, place, real, refuse, required, tag};

pub struct Variable<'a> {
    /// `component.variable`
    pub name: String,
    pub at: usize,
    /// The variable that stands for all those connected to this one: that with the definition.
    pub source: usize,
    /// The size of the source's unit in this variable's unit.
    pub conversion: f64,
    component: usize,
    units: &'a str,
}

pub struct Document<'a> {
    pub variables: Vec<Variable<'a>>,
    pub equations: Vec<Equation>,
    pub initial_values: Vec<Equation>,
    /// For each `Input::Derivative`, its variable and the variable of integration.
    pub derivatives: Vec<(usize, usize)>,
    /// The terms with which the metadata describe variables.
    pub annotations: Vec<(&'a str, usize)>,
    units: Units<'a>,
}

/// The variables of each component.
type Scopes<'a> = HashMap<&'a str, HashMap<&'a str, usize>>;

impl<'a> Document<'a> {
    pub fn read(model: Element<'a>) -> Checked<Self> {
        let namespace = model.tag_name().namespace().unwrap_or_default();
        let version = namespace.strip_prefix("http://www.cellml.org/cellml/");
        if tag(model) != "model" || !matches!(version, Some("1.0#" | "1.1#" | "2.0#")) {
            let message = "this is not a CellML 1.0, 1.1 or 2.0 model; download the raw file";
            return refuse(place(model), message);
        }
        if let Some(import) = named(model, "import").next() {
            let message = "<import> is not supported; flatten the model into one file";
            return refuse(place(import), message);
        }
        let mut document = Self {
            variables: Vec::new(),
            equations: Vec::new(),
            initial_values: Vec::new(),
            derivatives: Vec::new(),
            annotations: Vec::new(),
            units: Units::default(),
        };
        document.units.define(model, None)?;
        let (mut scopes, mut ids) = (Scopes::new(), HashMap::new());
        for (index, component) in named(model, "component").enumerate() {
            let name = required(component, "name")?;
            let scope = document.read_component(component, index, &mut ids)?;
            if scopes.insert(name, scope).is_some() {
                return refuse(place(component), format!("two components are `{name}`"));
            }
        }
        for connection in named(model, "connection") {
            document.connect(connection, &scopes)?;
        }
        document.find_sources()?;
        document.annotate(model, &ids);
        Ok(document)
    }

    pub fn unit(&mut self, variable: usize) -> Checked<Unit<'a>> {
        let variable = &self.variables[variable];
        (self.units).get(variable.units, variable.component, variable.at)
    }

    /// The variable that an equation defines, or whose derivative it defines.
    pub fn subject(&self, equation: &Equation) -> usize {
        match equation.subject {
            Input::Variable(variable) => variable,
            Input::Derivative(index) => self.derivatives[index].0,
            _ => unreachable!("a file has only variables and derivatives"),
        }
    }

    fn read_component(
        &mut self,
        component: Element<'a>,
        index: usize,
        ids: &mut HashMap<&'a str, usize>,
    ) -> Checked<HashMap<&'a str, usize>> {
        if let Some(reaction) = named(component, "reaction").next() {
            let message = "<reaction> is not supported; write its rates as equations";
            return refuse(place(reaction), message);
        }
        if let Some(reset) = named(component, "reset").next() {
            let message = "<reset> is not supported; use a model whose states do not jump";
            return refuse(place(reset), message);
        }
        self.units.define(component, Some(index))?;
        let (mut scope, first) = (HashMap::new(), self.variables.len());
        for element in named(component, "variable") {
            let (name, at) = (required(element, "name")?, place(element));
            let source = self.variables.len();
            if scope.insert(name, source).is_some() {
                return refuse(at, format!("this component declares `{name}` twice"));
            }
            ids.extend(optional(element, "id").map(|id| (id, source)));
            self.variables.push(Variable {
                name: format!("{}.{name}", required(component, "name")?),
                at,
                source,
                conversion: 1.0,
                component: index,
                units: required(element, "units")?,
            });
        }
        for (variable, element) in (first..).zip(named(component, "variable")) {
            let Some(text) = optional(element, "initial_value") else {
                continue;
            };
            let (mut graph, at) = (Graph::new(), place(element));
            let value = match (real(text), scope.get(text)) {
                (Some(number), _) => graph.number(number),
                (_, Some(&other)) => graph.input(Input::Variable(other)),
                _ => return refuse(at, format!("`{text}` is neither a number nor a variable")),
            };
            self.initial_values.push(Equation {
                subject: Input::Variable(variable),
                graph,
                value,
                at,
            });
        }
        let mut reader = Reader {
            variables: &scope,
            derivatives: &mut self.derivatives,
        };
        for math in children(component).filter(|&child| tag(child) == "math") {
            for equation in children(math) {
                self.equations.push(reader.equation(equation)?);
            }
        }
        Ok(scope)
    }

    fn connect(&mut self, connection: Element, scopes: &Scopes) -> Checked<()> {
        // CellML 2.0 moved the components' names from a child into the connection itself.
        let ends = named(connection, "map_components").next();
        let ends = ends.unwrap_or(connection);
        for pair in named(connection, "map_variables") {
            let mut end = |component, variable| {
                let (component, variable) = (required(ends, component)?, required(pair, variable)?);
                match scopes.get(component).and_then(|scope| scope.get(variable)) {
                    Some(&index) => Ok(self.root(index)),
                    None => refuse(
                        place(pair),
                        format!("there is no `{component}.{variable}` to connect"),
                    ),
                }
            };
            let first = end("component_1", "variable_1")?;
            let second = end("component_2", "variable_2")?;
            self.variables[first.max(second)].source = first.min(second);
        }
        Ok(())
    }

    /// The representative in a union-find forest, with path halving.
    fn root(&mut self, mut index: usize) -> usize {
        while self.variables[index].source != index {
            let grandparent = self.variables[self.variables[index].source].source;
            self.variables[index].source = grandparent;
            index = grandparent;
        }
        index
    }

    fn find_sources(&mut self) -> Checked<()> {
        let count = self.variables.len();
        let roots: Vec<usize> = (0..count).map(|index| self.root(index)).collect();
        let mut sources: Vec<usize> = (0..count).collect();
        for equation in self.initial_values.iter().chain(&self.equations) {
            let variable = self.subject(equation);
            sources[roots[variable]] = variable;
        }
        for index in 0..count {
            let source = sources[roots[index]];
            self.variables[index].conversion = self.conversion(source, index)?;
            self.variables[index].source = source;
        }
        Ok(())
    }

    fn conversion(&mut self, from: usize, to: usize) -> Checked<f64> {
        let alike = self.variables[from].units == self.variables[to].units;
        let (old, new) = match (self.unit(from), self.unit(to)) {
            (Err(_), _) | (_, Err(_)) if alike => return Ok(1.0),
            (old, new) => (old?, new?),
        };
        let ratio = old.size / new.size;
        let same_size = (ratio - 1.0).abs() < 1e-12;
        let problem = if !old.has_dimension_of(&new) {
            "their dimensions differ"
        } else if old.offset != new.offset || (old.offset != 0.0 && !same_size) {
            "units with an offset are not converted"
        } else {
            return Ok(if same_size { 1.0 } else { ratio });
        };
        let (from, to) = (&self.variables[from], &self.variables[to]);
        let message = format!(
            "`{}` in {} is connected to `{}` in {}, but {problem}",
            to.name, to.units, from.name, from.units
        );
        refuse(to.at, message)
    }

    /// Reads statements that a variable "is" a term. A variable's own id counts as a term too.
    fn annotate(&mut self, model: Element<'a>, ids: &HashMap<&'a str, usize>) {
        for statement in model.descendants().filter(|&element| tag(element) == "is") {
            let about = statement.parent().and_then(|d| optional(d, "about"));
            let variable = about.and_then(|about| ids.get(about.rsplit('#').next()?));
            let term = optional(statement, "resource").and_then(|uri| uri.rsplit('#').next());
            self.annotations.extend(term.zip(variable.copied()));
        }
        self.annotations.extend(ids.iter().map(|(&id, &v)| (id, v)));
    }
}
