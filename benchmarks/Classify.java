import java.io.File;
import java.io.PrintWriter;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.io.*;
import org.semanticweb.owlapi.model.*;
import org.semanticweb.owlapi.reasoner.*;

/**
 * Classify hermit|elk FILE prints what `wikint reason classify FILE --pairs` does, and Classify load FILE only counts
 * the axioms. Classify save FILE OUT loads the file and saves it in its format. No import is followed.
 */
public class Classify {
    public static void main(String[] words) throws Exception {
        OWLOntologyManager manager = OWLManager.createOWLOntologyManager();
        manager.getIRIMappers().add(iri -> IRI.create(new File("/no import is followed")));
        File file = new File(words[1]);
        OWLOntology ontology = manager.loadOntologyFromOntologyDocument(
            words[1].endsWith(".gz") ? new GZipFileDocumentSource(file) : new FileDocumentSource(file),
            new OWLOntologyLoaderConfiguration().setMissingImportHandlingStrategy(MissingImportHandlingStrategy.SILENT));
        if (words[0].equals("load")) {
            System.out.println(ontology.getAxiomCount());
            System.exit(0);
        }
        if (words[0].equals("save")) {
            manager.saveOntology(ontology, IRI.create(new File(words[2])));
            System.exit(0);
        }
        OWLReasoner reasoner = words[0].equals("elk") ? elk(ontology) : hermit(ontology);
        reasoner.precomputeInferences(InferenceType.CLASS_HIERARCHY);
        try (PrintWriter out = new PrintWriter(System.out)) {
            ontology.classesInSignature().filter(term -> !term.isBuiltIn()).forEach(term -> print(reasoner, term, out));
        }
        System.exit(0);
    }

    static OWLReasoner elk(OWLOntology ontology) {
        return new org.semanticweb.elk.owlapi.ElkReasonerFactory().createReasoner(ontology);
    }

    static OWLReasoner hermit(OWLOntology ontology) {
        var settings = new org.semanticweb.HermiT.Configuration();
        settings.ignoreUnsupportedDatatypes = true;
        return new org.semanticweb.HermiT.ReasonerFactory().createReasoner(ontology, settings);
    }

    static void print(OWLReasoner reasoner, OWLClass term, PrintWriter out) {
        Node<OWLClass> node = reasoner.getEquivalentClasses(term);
        var above = node.isBottomNode()
            ? node.entities().filter(OWLClass::isOWLNothing)
            : java.util.stream.Stream.concat(node.entities(), reasoner.getSuperClasses(term, false).entities())
                .filter(other -> !other.isOWLThing() && !other.equals(term));
        above.forEach(other -> out.println(term.getIRI() + "\t" + other.getIRI()));
    }
}
