<?xml version="1.0" encoding="UTF-8"?>
<!-- Created by BioNetGen 2.9.3  -->
<sbml xmlns="http://www.sbml.org/sbml/level2/version3" level="2" version="3">
  <model id="receptor">
    <listOfUnitDefinitions>
      <unitDefinition id="substance" name="substance">
        <listOfUnits>
          <unit kind="item" exponent="1" multiplier="1"/>
        </listOfUnits>
      </unitDefinition>
    </listOfUnitDefinitions>
    <listOfCompartments>
      <compartment id="cell" spatialDimensions="3" size="2"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="S1" compartment="cell" initialAmount="5" name="@cell::L(r)"/>
      <species id="S2" compartment="cell" initialAmount="3" name="@cell::R(d,l)"/>
      <species id="S3" compartment="cell" initialAmount="0" name="@cell::L(r!1).R(d,l!1)"/>
      <species id="S4" compartment="cell" initialAmount="0" name="@cell::L(r!1).L(r!2).R(d!3,l!1).R(d!3,l!2)"/>
    </listOfSpecies>
    <listOfParameters>
      <!-- Independent variables -->
      <parameter id="kon" value="0.4"/>
      <parameter id="koff" value="0.2"/>
      <parameter id="kdim" value="0.05"/>
      <parameter id="ksyn" value="1.5"/>
      <parameter id="kdeg" value="0.1"/>
      <parameter id="L0" value="5"/>
      <parameter id="R0" value="3"/>
      <!-- Observables -->
      <parameter id="Bound" constant="false"/>
      <!-- Global functions -->
      <parameter id="loss" constant="false"/>
    </listOfParameters>
    <listOfInitialAssignments>
      <!-- All initial values -->
      <initialAssignment symbol="S1">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <ci> L0 </ci>
        </math>
      </initialAssignment>
      <initialAssignment symbol="S2">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <ci> R0 </ci>
        </math>
      </initialAssignment>
    </listOfInitialAssignments>
    <listOfRules>
      <!-- Observables -->
      <assignmentRule variable="Bound">
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <plus/>
              <ci> S3 </ci>
              <apply>
                <times/>
                <cn> 2 </cn>
                <ci> S4 </ci>
              </apply>
            </apply>
          </math>
      </assignmentRule>
      <!-- Global functions -->
      <assignmentRule variable="loss">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply>
            <times/>
            <ci> kdeg </ci>
            <ci> Bound </ci>
          </apply>
        </math>
      </assignmentRule>
    </listOfRules>
    <listOfReactions>
      <reaction id="R1" reversible="false">
        <listOfReactants>
          <speciesReference species="S1"/>
          <speciesReference species="S2"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="S3"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci> kon </ci>
              <ci> S1 </ci>
              <ci> S2 </ci>
              <ci> cell </ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R2" reversible="false">
        <listOfProducts>
          <speciesReference species="S1"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci> ksyn </ci>
              <ci> cell </ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R3" reversible="false">
        <listOfReactants>
          <speciesReference species="S1"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci> loss </ci>
              <ci> S1 </ci>
              <ci> cell </ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R4" reversible="false">
        <listOfReactants>
          <speciesReference species="S3"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="S1"/>
          <speciesReference species="S2"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci> koff </ci>
              <ci> S3 </ci>
              <ci> cell </ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R5" reversible="false">
        <listOfReactants>
          <speciesReference species="S3"/>
          <speciesReference species="S3"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="S4"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <cn> 0.5 </cn>
              <ci> kdim </ci>
              <ci> S3 </ci>
              <ci> S3 </ci>
              <ci> cell </ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R6" reversible="false">
        <listOfReactants>
          <speciesReference species="S4"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="S3"/>
          <speciesReference species="S3"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci> koff </ci>
              <ci> S4 </ci>
              <ci> cell </ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
