//! A CellML file, read into variables and equations.
//!
//! Connected variables are one quantity. Interfaces only restrict which connections are legal,
//! so they need no reading.

use std::collections::HashMap;

use super::flatten::{Component, Flattened};
use super::mathml::{Equation, Reader};
use super::sources::Source;
use super::units::{Scope, Unit, Units};
use super::xml::{Checked, Element, children, named, optional, place, real, refuse, required, tag};
use crate::expression::graph::{Graph, Input};

pub struct Variable<'a> {
    /// `component.variable`
    pub name: String,
    pub at: usize,
    /// The variable that stands for all those connected to this one: that with the definition.
    pub source: usize,
    /// The size of the source's unit in this variable's unit.
    pub conversion: f64,
    scope: Scope,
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

/// The variables of a component, or those of a file that have an id.
type ByName<'a> = HashMap<&'a str, usize>;

impl<'a> Document<'a> {
    /// `models` has the root element of each source.
    pub fn read(sources: &'a [Source], models: &'a [Element<'a>]) -> Checked<Self> {
        let mut document = Self {
            variables: Vec::new(),
            equations: Vec::new(),
            initial_values: Vec::new(),
            derivatives: Vec::new(),
            annotations: Vec::new(),
            units: Units::default(),
        };
        for (file, &model) in models.iter().enumerate() {
            document.units.define(model, Scope::of_file(file))?;
            for import in named(model, "import") {
                (document.units).import(import, file, sources[file].target(import)?)?;
            }
        }
        let Flattened {
            components,
            connections,
            ..
        } = Flattened::new(sources, models)?;
        let (mut scopes, mut ids) = (Vec::new(), vec![ByName::new(); models.len()]);
        for (index, component) in components.iter().enumerate() {
            scopes.push(document.read_component(component, index, &mut ids[component.file])?);
        }
        for (connection, ends) in connections {
            document.connect(connection, ends.map(|end| (&components[end], &scopes[end])))?;
        }
        document.find_sources()?;
        for (&model, ids) in models.iter().zip(&ids) {
            document.annotate(model, ids);
        }
        Ok(document)
    }

    pub fn unit(&mut self, variable: usize) -> Checked<Unit<'a>> {
        let variable = &self.variables[variable];
        (self.units).get(variable.units, variable.scope, variable.at)
    }

    /// The variable that an equation defines, or whose derivative it defines.
    pub fn subject(&self, equation: &Equation) -> usize {
        self.variable_of(equation.subject)
    }

    fn variable_of(&self, input: Input) -> usize {
        match input {
            Input::Variable(variable) => variable,
            Input::Derivative(index) => self.derivatives[index].0,
            _ => unreachable!("a file has only variables and derivatives"),
        }
    }

    /// A source that passes `test`, among `variable`'s own and all that its value is computed from.
    pub fn depends_on(&self, variable: usize, test: impl Fn(usize) -> bool) -> Option<usize> {
        let source = |variable: usize| self.variables[variable].source;
        let equations = self.initial_values.iter().chain(&self.equations);
        let mut unread: HashMap<usize, &Equation> = equations
            .map(|equation| (source(self.subject(equation)), equation))
            .collect();
        let mut pending = vec![source(variable)];
        while let Some(variable) = pending.pop() {
            if test(variable) {
                return Some(variable);
            }
            let Some(equation) = unread.remove(&variable) else {
                continue;
            };
            for input in equation.graph.inputs(equation.value) {
                pending.push(source(self.variable_of(input)));
            }
        }
        None
    }

    fn read_component(
        &mut self,
        instance: &Component<'a>,
        index: usize,
        ids: &mut ByName<'a>,
    ) -> Checked<ByName<'a>> {
        let component = instance.element;
        if let Some(reaction) = named(component, "reaction").next() {
            let message = "<reaction> is not supported; write its rates as equations";
            return refuse(place(reaction), message);
        }
        if let Some(reset) = named(component, "reset").next() {
            let message = "<reset> is not supported; use a model whose states do not jump";
            return refuse(place(reset), message);
        }
        let of_units = Scope {
            file: instance.file,
            component: Some(index),
        };
        self.units.define(component, of_units)?;
        let (mut scope, first) = (HashMap::new(), self.variables.len());
        for element in named(component, "variable") {
            let (name, at) = (required(element, "name")?, place(element));
            let source = self.variables.len();
            if scope.insert(name, source).is_some() {
                return refuse(at, format!("this component declares `{name}` twice"));
            }
            ids.extend(optional(element, "id").map(|id| (id, source)));
            self.variables.push(Variable {
                name: format!("{}.{name}", instance.name),
                at,
                source,
                conversion: 1.0,
                scope: of_units,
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

    fn connect(&mut self, connection: Element, ends: [(&Component, &ByName); 2]) -> Checked<()> {
        for pair in named(connection, "map_variables") {
            let mut end = |(component, scope): (&Component, &ByName), attribute| {
                let variable = required(pair, attribute)?;
                match scope.get(variable) {
                    Some(&index) => Ok(self.root(index)),
                    None => refuse(
                        place(pair),
                        format!("there is no `{}.{variable}` to connect", component.name),
                    ),
                }
            };
            let first = end(ends[0], "variable_1")?;
            let second = end(ends[1], "variable_2")?;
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
