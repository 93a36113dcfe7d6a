import java.io.*;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.formats.FunctionalSyntaxDocumentFormat;
import org.semanticweb.owlapi.io.FileDocumentSource;
import org.semanticweb.owlapi.model.*;

/** Saved FILE… writes each as FILE.ofn, with its prefixes, as Protégé would. No import is followed. */
public class Saved {
    public static void main(String[] names) throws Exception {
        for (String name : names) {
            OWLOntologyManager manager = OWLManager.createOWLOntologyManager();
            manager.getIRIMappers().add(iri -> IRI.create(new File("/no import is followed")));
            OWLOntology ontology = manager.loadOntologyFromOntologyDocument(
                new FileDocumentSource(new File(name)),
                new OWLOntologyLoaderConfiguration().setMissingImportHandlingStrategy(MissingImportHandlingStrategy.SILENT));
            FunctionalSyntaxDocumentFormat format = new FunctionalSyntaxDocumentFormat();
            if (ontology.getFormat().isPrefixOWLDocumentFormat()) format.copyPrefixesFrom(ontology.getFormat().asPrefixOWLDocumentFormat());
            try (OutputStream out = new FileOutputStream(name + ".ofn")) { ontology.saveOntology(format, out); }
        }
    }
}
