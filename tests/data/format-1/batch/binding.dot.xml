<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model metaid="meta_binding_target" sboTerm="SBO:0000293" id="binding_target" name="Linearly conjugate network of binding">
    <notes>
      <body xmlns="http://www.w3.org/1999/xhtml">
        <p>A mass-action network that is linearly conjugate to binding and satisfies the Deficiency One Theorem, written by sbml-dot. It is a mathematical aid, not a mechanism.</p>
        <p>Each species here is x* = x/c, where x is the source&apos;s variable of the same id. Time is the source&apos;s.</p>
        <p>Its deficiency is 0; by linkage class: 0.</p>
        <p>About the source: There is exactly one positive steady state in each compatibility class (choice of conserved totals) that has positive states. It is locally asymptotically stable within its class.</p>
        <p>The source&apos;s checksum is sha256:9e85b5c0d5690dd87e6845405136cd882939f3db36ac97b1ba441de349efebad. Check this file with: sbml-dot verify SOURCE FILE</p>
      </body>
    </notes>
    <annotation>
      <conjugacy xmlns="urn:sbml-dot:conjugacy" format="1" target="deficiency-one" weaklyReversible="false" deficiency="0" ignoreEvents="false" dropOutputs="false">
        <source id="binding" checksum="sha256:9e85b5c0d5690dd87e6845405136cd882939f3db36ac97b1ba441de349efebad"/>
        <linkageClass number="1" complexes="3" deficiency="0"/>
      </conjugacy>
      <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:dcterms="http://purl.org/dc/terms/" xmlns:vCard="http://www.w3.org/2001/vcard-rdf/3.0#" xmlns:vCard4="http://www.w3.org/2006/vcard/ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/" xmlns:bqmodel="http://biomodels.net/model-qualifiers/">
        <rdf:Description rdf:about="#meta_binding_target">
          <bqmodel:isDerivedFrom>
            <rdf:Bag>
              <rdf:li rdf:resource="urn:sha256:9e85b5c0d5690dd87e6845405136cd882939f3db36ac97b1ba441de349efebad"/>
            </rdf:Bag>
          </bqmodel:isDerivedFrom>
        </rdf:Description>
      </rdf:RDF>
    </annotation>
    <listOfCompartments>
      <compartment sboTerm="SBO:0000290" id="default_compartment" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species metaid="meta_L" sboTerm="SBO:0000240" id="L" compartment="default_compartment" initialConcentration="3" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false">
        <notes>
          <body xmlns="http://www.w3.org/1999/xhtml">
            <p>The concentration of L in default_compartment in the source is c = 1 times this.</p>
          </body>
        </notes>
        <annotation>
          <species xmlns="urn:sbml-dot:conjugacy" id="L" scale="1" kind="concentration" compartment="default_compartment"/>
        </annotation>
      </species>
      <species metaid="meta_R" sboTerm="SBO:0000240" id="R" compartment="default_compartment" initialConcentration="1" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false">
        <notes>
          <body xmlns="http://www.w3.org/1999/xhtml">
            <p>The concentration of R in default_compartment in the source is c = 1 times this.</p>
          </body>
        </notes>
        <annotation>
          <species xmlns="urn:sbml-dot:conjugacy" id="R" scale="1" kind="concentration" compartment="default_compartment"/>
        </annotation>
      </species>
      <species metaid="meta_LR" sboTerm="SBO:0000240" id="LR" compartment="default_compartment" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false">
        <notes>
          <body xmlns="http://www.w3.org/1999/xhtml">
            <p>The concentration of LR in default_compartment in the source is c = 1 times this.</p>
          </body>
        </notes>
        <annotation>
          <species xmlns="urn:sbml-dot:conjugacy" id="LR" scale="1" kind="concentration" compartment="default_compartment"/>
        </annotation>
      </species>
      <species metaid="meta_LRopen" sboTerm="SBO:0000240" id="LRopen" compartment="default_compartment" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false">
        <notes>
          <body xmlns="http://www.w3.org/1999/xhtml">
            <p>The concentration of LRopen in default_compartment in the source is c = 1 times this.</p>
          </body>
        </notes>
        <annotation>
          <species xmlns="urn:sbml-dot:conjugacy" id="LRopen" scale="1" kind="concentration" compartment="default_compartment"/>
        </annotation>
      </species>
    </listOfSpecies>
    <listOfParameters>
      <parameter sboTerm="SBO:0000009" id="k_bind" value="2" constant="true"/>
      <parameter sboTerm="SBO:0000009" id="k_bind_reverse" value="0.5" constant="true"/>
      <parameter sboTerm="SBO:0000009" id="k_change" value="1" constant="true"/>
      <parameter sboTerm="SBO:0000009" id="k_change_reverse" value="3" constant="true"/>
    </listOfParameters>
    <listOfReactions>
      <reaction metaid="meta_bind" sboTerm="SBO:0000176" id="bind" reversible="false">
        <notes>
          <body xmlns="http://www.w3.org/1999/xhtml">
            <p>L + R -&gt; LR with k* = 2, in linkage class 1.</p>
          </body>
        </notes>
        <annotation>
          <reaction xmlns="urn:sbml-dot:conjugacy" id="bind" rate="2" linkageClass="1"/>
        </annotation>
        <listOfReactants>
          <speciesReference species="L" stoichiometry="1" constant="true"/>
          <speciesReference species="R" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="LR" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw sboTerm="SBO:0000163">
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci> default_compartment </ci>
              <ci> k_bind </ci>
              <ci> L </ci>
              <ci> R </ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_bind_reverse" sboTerm="SBO:0000176" id="bind_reverse" reversible="false">
        <notes>
          <body xmlns="http://www.w3.org/1999/xhtml">
            <p>LR -&gt; L + R with k* = 0.5, in linkage class 1.</p>
          </body>
        </notes>
        <annotation>
          <reaction xmlns="urn:sbml-dot:conjugacy" id="bind_reverse" rate="1/2" linkageClass="1"/>
        </annotation>
        <listOfReactants>
          <speciesReference species="LR" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="L" stoichiometry="1" constant="true"/>
          <speciesReference species="R" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw sboTerm="SBO:0000163">
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci> default_compartment </ci>
              <ci> k_bind_reverse </ci>
              <ci> LR </ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_change" sboTerm="SBO:0000176" id="change" reversible="false">
        <notes>
          <body xmlns="http://www.w3.org/1999/xhtml">
            <p>LR -&gt; LRopen with k* = 1, in linkage class 1.</p>
          </body>
        </notes>
        <annotation>
          <reaction xmlns="urn:sbml-dot:conjugacy" id="change" rate="1" linkageClass="1"/>
        </annotation>
        <listOfReactants>
          <speciesReference species="LR" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="LRopen" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw sboTerm="SBO:0000163">
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci> default_compartment </ci>
              <ci> k_change </ci>
              <ci> LR </ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_change_reverse" sboTerm="SBO:0000176" id="change_reverse" reversible="false">
        <notes>
          <body xmlns="http://www.w3.org/1999/xhtml">
            <p>LRopen -&gt; LR with k* = 3, in linkage class 1.</p>
          </body>
        </notes>
        <annotation>
          <reaction xmlns="urn:sbml-dot:conjugacy" id="change_reverse" rate="3" linkageClass="1"/>
        </annotation>
        <listOfReactants>
          <speciesReference species="LRopen" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="LR" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw sboTerm="SBO:0000163">
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci> default_compartment </ci>
              <ci> k_change_reverse </ci>
              <ci> LRopen </ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
