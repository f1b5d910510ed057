package dev.whorl.cli;

import java.io.IOException;
import java.lang.classfile.ClassFile;
import java.lang.classfile.ClassFileVersion;
import java.lang.classfile.ClassModel;
import java.lang.classfile.ClassTransform;
import java.lang.classfile.CodeTransform;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/**
 * A step of the launcher's build. Picocli is compiled for Java 5, and the JVM caches no class that
 * lacks stack maps, nor any that extends one. This adds the maps, and changes no instruction.
 */
final class OldClasses {
  private static final ClassTransform UPGRADE =
      ClassTransform.transformingMethodBodies(CodeTransform.ACCEPT_ALL)
          .andThen(
              (builder, element) ->
                  builder.with(
                      element instanceof ClassFileVersion
                          ? ClassFileVersion.of(ClassFile.JAVA_7_VERSION, 0)
                          : element));

  private OldClasses() {}

  /** Rewrites the old classes under a folder. What they refer to must be on the class path. */
  static void main(String[] arguments) throws IOException {
    try (Stream<Path> files = Files.walk(Path.of(arguments[0]))) {
      for (Path file : files.filter(path -> path.toString().endsWith(".class")).toList()) {
        ClassModel model = ClassFile.of().parse(file);
        if (model.majorVersion() < ClassFile.JAVA_6_VERSION) {
          Files.write(file, ClassFile.of().transformClass(model, UPGRADE));
        }
      }
    }
  }
}
