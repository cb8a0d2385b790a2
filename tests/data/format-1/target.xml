<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model metaid="meta_expression_target" sboTerm="SBO:0000293" id="expression_target" name="Linearly conjugate network of expression">
    <notes>
      <body xmlns="http://www.w3.org/1999/xhtml">
        <p>A mass-action network that is linearly conjugate to expression and satisfies the Deficiency One Theorem, written by sbml-dot. It is a mathematical aid, not a mechanism.</p>
        <p>Each species here is x* = x/c, where x is the source&apos;s variable of the same id. Time is the source&apos;s.</p>
        <p>Its deficiency is 0; by linkage class: 0.</p>
        <p>About the source: There is exactly one positive steady state. It is locally asymptotically stable within its class.</p>
        <p>Values were set: k = 1/3.</p>
        <p>Events were ignored: this is about the equations that hold before any event.</p>
        <p>Outputs were dropped, and nothing here is about them: count.</p>
        <p>The source&apos;s checksum is sha256:28b2870bc0221a3d564968c50106f249843d3c7c24af92701ff3d78a495a80b1. Check this file with: sbml-dot verify SOURCE FILE</p>
      </body>
    </notes>
    <annotation>
      <conjugacy xmlns="urn:sbml-dot:conjugacy" format="1" target="deficiency-one" weaklyReversible="false" deficiency="0" ignoreEvents="true" dropOutputs="true">
        <source id="expression" checksum="sha256:28b2870bc0221a3d564968c50106f249843d3c7c24af92701ff3d78a495a80b1"/>
        <set id="k" value="1/3"/>
        <linkageClass number="1" complexes="3" deficiency="0"/>
      </conjugacy>
      <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:dcterms="http://purl.org/dc/terms/" xmlns:vCard="http://www.w3.org/2001/vcard-rdf/3.0#" xmlns:vCard4="http://www.w3.org/2006/vcard/ns#" xmlns:bqbiol="http://biomodels.net/biology-qualifiers/" xmlns:bqmodel="http://biomodels.net/model-qualifiers/">
        <rdf:Description rdf:about="#meta_expression_target">
          <bqmodel:isDerivedFrom>
            <rdf:Bag>
              <rdf:li rdf:resource="urn:sha256:28b2870bc0221a3d564968c50106f249843d3c7c24af92701ff3d78a495a80b1"/>
            </rdf:Bag>
          </bqmodel:isDerivedFrom>
        </rdf:Description>
      </rdf:RDF>
    </annotation>
    <listOfCompartments>
      <compartment sboTerm="SBO:0000290" id="default_compartment" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species metaid="meta_M" sboTerm="SBO:0000240" id="M" compartment="default_compartment" initialConcentration="1" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false">
        <notes>
          <body xmlns="http://www.w3.org/1999/xhtml">
            <p>The concentration of M in default_compartment in the source is c = 1 times this.</p>
          </body>
        </notes>
        <annotation>
          <species xmlns="urn:sbml-dot:conjugacy" id="M" scale="1" kind="concentration" compartment="default_compartment"/>
        </annotation>
      </species>
      <species metaid="meta_P" sboTerm="SBO:0000240" id="P" name="protein" compartment="default_compartment" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false">
        <notes>
          <body xmlns="http://www.w3.org/1999/xhtml">
            <p>The concentration of protein (P) in default_compartment in the source is c = 30 times this.</p>
          </body>
        </notes>
        <annotation>
          <species xmlns="urn:sbml-dot:conjugacy" id="P" scale="30" kind="concentration" compartment="default_compartment"/>
        </annotation>
      </species>
    </listOfSpecies>
    <listOfParameters>
      <parameter sboTerm="SBO:0000009" id="k_transcribe" value="2" constant="true"/>
      <parameter sboTerm="SBO:0000009" id="k_new1" value="0.333333333333333" constant="true"/>
      <parameter sboTerm="SBO:0000009" id="k_dilute" value="0.1" constant="true"/>
    </listOfParameters>
    <listOfReactions>
      <reaction metaid="meta_transcribe" sboTerm="SBO:0000176" id="transcribe" reversible="false">
        <notes>
          <body xmlns="http://www.w3.org/1999/xhtml">
            <p>0 -&gt; M with k* = 2, in linkage class 1.</p>
          </body>
        </notes>
        <annotation>
          <reaction xmlns="urn:sbml-dot:conjugacy" id="transcribe" rate="2" linkageClass="1"/>
        </annotation>
        <listOfProducts>
          <speciesReference species="M" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw sboTerm="SBO:0000163">
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci> default_compartment </ci>
              <ci> k_transcribe </ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_new1" sboTerm="SBO:0000176" id="new1" reversible="false">
        <notes>
          <body xmlns="http://www.w3.org/1999/xhtml">
            <p>M -&gt; P with k* = 1/3, in linkage class 1.</p>
          </body>
        </notes>
        <annotation>
          <reaction xmlns="urn:sbml-dot:conjugacy" id="new1" rate="1/3" linkageClass="1"/>
        </annotation>
        <listOfReactants>
          <speciesReference species="M" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="P" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw sboTerm="SBO:0000163">
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci> default_compartment </ci>
              <ci> k_new1 </ci>
              <ci> M </ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction metaid="meta_dilute" sboTerm="SBO:0000176" id="dilute" reversible="false">
        <notes>
          <body xmlns="http://www.w3.org/1999/xhtml">
            <p>P -&gt; 0 with k* = 0.1, in linkage class 1.</p>
          </body>
        </notes>
        <annotation>
          <reaction xmlns="urn:sbml-dot:conjugacy" id="dilute" rate="1/10" linkageClass="1"/>
        </annotation>
        <listOfReactants>
          <speciesReference species="P" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw sboTerm="SBO:0000163">
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci> default_compartment </ci>
              <ci> k_dilute </ci>
              <ci> P </ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
