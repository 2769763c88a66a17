//! `[[region]]`

use super::activation::Conduction;
use super::cell::{Cell, CellChanges};
use super::contraction::CONTRACTION;
use super::fibres::FIBRES;
use super::material::MATERIAL;
use super::selector::Selector;
use crate::document::Type::Partial;
use crate::document::{Group, HasType, Located, Location, tables};

tables! {
    /// A partial table has no type of its own. `Spec` merges it over the whole one, and reads that.
    pub struct Region {
        /// Its name in messages.
        name: Located<String>,
        /// The tissue that it holds. Several keys intersect, and bounds are inclusive.
        place as "where": Located<Selector>,
        /// Values that replace those of `[material]`. Another `kind`, or a `preset`, replaces the
        /// whole table.
        material: Option<Location> = Partial(&MATERIAL),
        /// Likewise for `[fibres]`.
        fibres: Option<Location> = Partial(&FIBRES),
        /// Likewise for `[contraction]`, but a `preset` keeps the `twitch` and the `delay` that it
        /// does not give.
        contraction: Option<Location> = Partial(&CONTRACTION),
        /// Its conduction and its cell.
        activation: Option<Located<RegionalActivation>> = Partial(&RegionalActivation::TYPE),
    }

    pub struct RegionalActivation {
        /// Changes to the cell.
        cell: Option<CellChanges> = Cell::TYPE,
        conduction: Group<Conduction>,
    }
}

impl Region {
    pub fn changes_nothing(&self) -> bool {
        let tables = [&self.material, &self.fibres, &self.contraction];
        tables.iter().all(|table| table.is_none()) && self.activation.is_none()
    }
}
