<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="uptake" name="Uptake &amp; binding" conversionFactor="yield">
    <notes><p xmlns="http://www.w3.org/1999/xhtml">A solute enters a cell and pairs up.</p></notes>
    <listOfFunctionDefinitions>
      <functionDefinition id="saturating">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><lambda>
          <bvar><ci>x</ci></bvar> <bvar><ci>K</ci></bvar>
          <apply><divide/><ci>x</ci><apply><plus/><ci>K</ci><ci>x</ci></apply></apply>
        </lambda></math>
      </functionDefinition>
    </listOfFunctionDefinitions>
    <listOfCompartments>
      <compartment id="bath" size="10" constant="true"/>
      <compartment id="cell" size="2" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="outside" compartment="bath" initialAmount="30"/>
      <species id="inside" compartment="cell" initialConcentration="1"/>
      <species id="pairs" compartment="cell" initialConcentration="4" hasOnlySubstanceUnits="true"/>
      <species id="carrier" compartment="cell" initialAmount="1" boundaryCondition="true"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="K" value="1" constant="true"/>
      <parameter id="yield" value="3" constant="true"/>
      <parameter id="heat" constant="false"/>
      <parameter id="speed" constant="false"/>
    </listOfParameters>
    <listOfInitialAssignments>
      <initialAssignment symbol="heat">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>speed</ci><ci>outside</ci></apply></math>
      </initialAssignment>
    </listOfInitialAssignments>
    <listOfRules>
      <assignmentRule variable="speed">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><cn type="e-notation">4<sep/>1</cn><ci>carrier</ci></apply></math>
      </assignmentRule>
      <rateRule variable="heat">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><minus/><ci>pairing</ci><ci>heat</ci></apply></math>
      </rateRule>
    </listOfRules>
    <listOfReactions>
      <reaction id="entry" reversible="false">
        <listOfReactants><speciesReference species="outside" stoichiometry="1"/></listOfReactants>
        <listOfProducts><speciesReference species="inside" stoichiometry="1"/></listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>speed</ci><apply><ci>saturating</ci><ci>outside</ci><ci>K</ci></apply></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="pairing" reversible="false">
        <listOfReactants><speciesReference species="inside" stoichiometry="2"/></listOfReactants>
        <listOfProducts><speciesReference id="made" species="pairs" stoichiometry="1"/></listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>cell</ci><ci>K</ci><apply><power/><ci>inside</ci><cn type="integer">2</cn></apply></apply>
          </math>
          <listOfLocalParameters><localParameter id="K" value="0.25"/></listOfLocalParameters>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
