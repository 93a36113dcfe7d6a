import java.io.File;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.model.*;
import org.semanticweb.owlapi.reasoner.OWLReasoner;

/** Prints the classes and the links that Openllet or HermiT infers for each named individual of a file. */
public class Inferred {
    public static void main(String[] args) throws Exception {
        OWLOntology ontology = OWLManager.createOWLOntologyManager().loadOntologyFromOntologyDocument(new File(args[0]));
        OWLReasoner reasoner = (args[1].equals("HermiT")
            ? new org.semanticweb.HermiT.ReasonerFactory()
            : new openllet.owlapi.OpenlletReasonerFactory()).createReasoner(ontology);
        ontology.individualsInSignature().forEach(who -> {
            reasoner.getTypes(who, false).entities().filter(kind -> !kind.isOWLThing())
                .forEach(kind -> System.out.println(who.getIRI() + "\t" + kind.getIRI()));
            ontology.objectPropertiesInSignature().forEach(link -> reasoner.getObjectPropertyValues(who, link).entities()
                .forEach(other -> System.out.println(who.getIRI() + "\t" + link.getIRI() + "\t" + other.getIRI())));
        });
    }
}
