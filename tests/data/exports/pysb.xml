<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model name="kinase">
    <listOfCompartments>
      <compartment id="default" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="__s0" name="K(b=None)" compartment="default" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="__s1" name="S(b=None, y=&apos;u&apos;)" compartment="default" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="__s2" name="K(b=1) ._br_S(b=1, y=&apos;u&apos;)" compartment="default" initialAmount="0" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="__s3" name="S(b=None, y=&apos;p&apos;)" compartment="default" initialAmount="0" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="__s4" name="S(b=1, y=&apos;p&apos;) ._br_S(b=1, y=&apos;p&apos;)" compartment="default" initialAmount="0" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="kdim" name="kdim" constant="false"/>
      <parameter id="kon" name="kon" value="0.5" constant="true"/>
      <parameter id="koff" name="koff" value="0.25" constant="true"/>
      <parameter id="kcat" name="kcat" value="2" constant="true"/>
      <parameter id="kp" name="kp" value="0.3" constant="true"/>
      <parameter id="kd" name="kd" value="0.1" constant="true"/>
      <parameter id="K0" name="K0" value="2" constant="true"/>
      <parameter id="S0" name="S0" value="7" constant="true"/>
      <parameter id="__obs0" name="Sp" constant="false"/>
    </listOfParameters>
    <listOfInitialAssignments>
      <initialAssignment symbol="__s0">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <ci> K0 </ci>
        </math>
      </initialAssignment>
      <initialAssignment symbol="__s1">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <ci> S0 </ci>
        </math>
      </initialAssignment>
    </listOfInitialAssignments>
    <listOfRules>
      <assignmentRule variable="kdim">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply>
            <times/>
            <cn> 2 </cn>
            <ci> kd </ci>
          </apply>
        </math>
      </assignmentRule>
      <assignmentRule variable="__obs0">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply>
            <plus/>
            <ci> __s3 </ci>
            <apply>
              <times/>
              <cn> 2 </cn>
              <ci> __s4 </ci>
            </apply>
          </apply>
        </math>
      </assignmentRule>
    </listOfRules>
    <listOfReactions>
      <reaction id="r0" name="bind" reversible="true">
        <listOfReactants>
          <speciesReference species="__s0" constant="true"/>
          <speciesReference species="__s1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="__s2" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <plus/>
              <apply>
                <minus/>
                <apply>
                  <times/>
                  <ci> koff </ci>
                  <ci> __s2 </ci>
                </apply>
              </apply>
              <apply>
                <times/>
                <ci> kon </ci>
                <ci> __s0 </ci>
                <ci> __s1 </ci>
              </apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="r1" name="turn" reversible="false">
        <listOfReactants>
          <speciesReference species="__s2" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="__s0" constant="true"/>
          <speciesReference species="__s3" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci> kcat </ci>
              <ci> __s2 </ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="r2" name="back" reversible="false">
        <listOfReactants>
          <speciesReference species="__s3" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="__s1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci> kp </ci>
              <ci> __s3 </ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="r3" name="dimerise" reversible="true">
        <listOfReactants>
          <speciesReference species="__s3" constant="true"/>
          <speciesReference species="__s3" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="__s4" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <minus/>
              <apply>
                <times/>
                <cn> 0.5 </cn>
                <ci> kdim </ci>
                <apply>
                  <power/>
                  <ci> __s3 </ci>
                  <cn> 2 </cn>
                </apply>
              </apply>
              <apply>
                <times/>
                <ci> koff </ci>
                <ci> __s4 </ci>
              </apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
